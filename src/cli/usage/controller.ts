import { InvalidArgumentError, Option, type Command } from 'commander';
import { LOG_LEVELS } from '../../model/log-level.js';
import { isBranchName } from '../../source/git/branch-name.js';
import { LIMITS } from '../../source/remote/limits.js';
import { STATUS_BRANCH } from '../../source/source.js';
import { functionsOption, intervalOption, listenOption, proxyOption, receiveOption } from '../options.js';
import { addClusterFlags } from './cluster.js';
import { addCommand, lazily } from './command.js';
import { addHistoryFlags } from './history.js';

function parseBranch(text: string): string {
  if (isBranchName(text) && !text.startsWith('refs/')) return text;
  throw new InvalidArgumentError('Write the short name of a branch, such as plumbline/status-lab.');
}

function parsePath(text: string): string {
  const names = text.split(/[/\\]/).filter((name) => name !== '' && name !== '.');
  if (!names.includes('..')) return names.join('/');
  throw new InvalidArgumentError("Write a folder from the repository's root, such as network/prod.");
}

function parseNamespaces(text: string, earlier: string[] | undefined): string[] {
  const names = text.split(',').map((name) => name.trim());
  if (names.every((name) => /^[a-z0-9][a-z0-9-]{0,62}$/.test(name)))
    return [...new Set([...(earlier ?? []), ...names])];
  throw new InvalidArgumentError('Write names of namespaces with commas between, such as team-a,team-b.');
}

export function addControllerCommands(program: Command): void {
  const run = addCommand(
    program,
    'run',
    'follow a repository, and monitor what it says',
    'run network --secrets /etc/plumbline',
  )
    .argument('[source]', 'a git repository: its folder, an https:// or ssh:// URL, or user@host:path')
    .option('--branch <name>', 'the branch to follow (default: that of HEAD)')
    .addOption(
      new Option('--worktree', 'follow the saved files, not commits').conflicts([
        'branch',
        'path',
        'verifyKeys',
      ]),
    )
    .option('--path <dir>', "the repository's folder that holds the resources (default: its root)", parsePath)
    .option('--kube', 'also take resources from Kubernetes, or without a source from there alone')
    .option(
      '--kube-namespace <names>',
      'with --kube: watch only these namespaces (default: all)',
      parseNamespaces,
    )
    .option('--status-branch <name>', 'the branch that takes status', parseBranch, STATUS_BRANCH)
    .option('--verify-keys <path>', 'apply only commits signed by an SSH or PGP key in this file or folder')
    .option('--ssh-key <file>', 'the private key for an SSH remote (default: the secret git-ssh-key)')
    .option('--known-hosts <file>', "the remote's host keys (default: those that ssh uses)")
    .addOption(
      intervalOption(
        '--remote-timeout <duration>',
        'how long a remote may be silent',
        `${LIMITS.silenceMs / 1000}s`,
      ),
    )
    .option(
      '--state <dir>',
      'the state folder (default: one for this source under $XDG_STATE_HOME/plumbline)',
    )
    .option('--secrets <dir>', 'a folder with one file for each secret')
    .addOption(listenOption())
    .option('--tls-cert <file>', 'serve HTTPS with this certificate and its chain, as PEM')
    .option('--tls-key <file>', 'its private key, as PEM')
    .addOption(proxyOption())
    .addOption(receiveOption())
    .addOption(intervalOption('--interval <duration>', 'how often to look at the source unprompted', '30s'))
    .addOption(
      intervalOption('--status-interval <duration>', 'how long changes of health are gathered', '1m'),
    )
    .option(
      '--allow-empty',
      'apply a revision that removes every device, and drop objects that are not watched',
    )
    .addOption(functionsOption())
    .addOption(
      new Option('--log-level <level>', 'the least that is logged').choices(LOG_LEVELS).default('info'),
    )
    .option('--once', 'reconcile, poll once, write status, print health, and exit')
    .option('--json', 'with --once: print JSON')
    .addOption(
      new Option('--fail-on <color>', 'with --once: exit 1 on this colour or a worse one').choices([
        'red',
        'yellow',
        'gray',
      ]),
    )
    .action(lazily(async () => (await import('../commands/run.js')).run));
  addHistoryFlags(run);
  addClusterFlags(run);
  addCommand(
    program,
    'demo',
    'run the example repository against simulated devices',
    'demo --listen 127.0.0.1:9000',
  )
    .addOption(listenOption())
    .option('--state <dir>', 'the state folder (default: a temporary one)')
    .action(lazily(async () => (await import('../commands/demo.js')).demo));
}
