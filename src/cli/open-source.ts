import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import type { Logger } from '../controller/log.js';
import { codeOf, UserError } from '../model/problem.js';
import { decodeText } from '../source/encoding.js';
import { GitSource } from '../source/git-source.js';
import type { Following } from '../source/git/snapshot.js';
import { parseRemoteAddress, type RemoteAddress } from '../source/remote/address.js';
import { RemoteFault } from '../source/remote/faults.js';
import { LIMITS } from '../source/remote/limits.js';
import type { SshKey } from '../source/remote/ssh.js';
import type { Transport } from '../source/remote/transport.js';
import { Verifier } from '../source/signing/verifier.js';
import type { Source } from '../source/source.js';
import { WorktreeSource } from '../source/worktree-source.js';
import type { OwnSecrets } from './own-secrets.js';
import { defaultStateFolder, kubeStateFolder, remoteStateFolder } from './state-folder.js';

const MIRROR = 'mirror.git';
const LOOPBACK = /^http:\/\/(?:localhost|127\.[\d.]+|\[::1\])(?:[:/]|$)/;

export interface SourceOptions {
  branch?: string;
  worktree?: boolean;
  path?: string;
  statusBranch: string;
  verifyKeys?: string;
  sshKey?: string;
  knownHosts?: string;
  remoteTimeout: number;
  state?: string;
  kube?: boolean;
  kubeNamespace?: string[];
  interval: number;
}

/** The source that `run` was given, and the state folder that goes with it. Touches no network. */
export async function openSource(
  given: string | undefined,
  options: SourceOptions,
  secrets: OwnSecrets,
  log: Logger,
  command: Command,
): Promise<{ source: Source; stateFolder: string }> {
  const { kube, kubeNamespace, interval, state } = options;
  if (kubeNamespace && !kube) command.error('error: --kube-namespace goes with --kube');
  if (!kube) return openGit(given ?? command.error('error: give a source, or --kube'), options, secrets, log);
  const { branch, worktree, path, verifyKeys, sshKey, knownHosts } = options;
  if (given === undefined && (branch ?? worktree ?? path ?? verifyKeys ?? sshKey ?? knownHosts) !== undefined)
    command.error('error: the options for git need a source');

  const git = given === undefined ? undefined : await openGit(given, options, secrets, log);
  const [{ openKube }, { KubeObjects }, { KubeSource }] = await Promise.all([
    import('../source/kube/api.js'),
    import('../source/kube/objects.js'),
    import('../source/kube/kube-source.js'),
  ]);
  const api = await openKube();
  const objects = new KubeObjects(api, kubeNamespace);
  return {
    source: new KubeSource(objects, git?.source, interval),
    stateFolder: git?.stateFolder ?? resolve(state ?? kubeStateFolder(api.server, kubeNamespace)),
  };
}

async function openGit(
  given: string,
  options: SourceOptions,
  secrets: OwnSecrets,
  log: Logger,
): Promise<{ source: Source; stateFolder: string }> {
  const { branch, statusBranch, verifyKeys } = options;
  const address = parseRemoteAddress(given);
  if (address?.protocol !== 'ssh' && (options.sshKey ?? options.knownHosts) !== undefined)
    throw new UserError('--ssh-key and --known-hosts go with a source such as git@host:network.git.');
  const verifier = verifyKeys === undefined ? undefined : new Verifier(verifyKeys);
  await verifier?.load();
  const following: Following = { subfolder: options.path, statusBranch, verifier };

  if (!address) {
    const folder = folderOf(given);
    const source = options.worktree
      ? new WorktreeSource(folder, statusBranch)
      : new GitSource(folder, branch, following);
    return { source, stateFolder: resolve(options.state ?? defaultStateFolder(folder, options)) };
  }
  if (options.worktree) throw new UserError('--worktree follows a folder. Leave it out for a URL.');
  const [{ Remote }, { RemoteSource }] = await Promise.all([
    import('../source/remote/remote.js'),
    import('../source/remote-source.js'),
  ]);
  const transport = await transportFor(address, options, secrets, log);
  const remote = new Remote(address.name, transport, { ...LIMITS, silenceMs: options.remoteTimeout });
  const stateFolder = resolve(options.state ?? remoteStateFolder(address.name, options));
  const mirrorFolder = join(stateFolder, MIRROR);
  return { source: new RemoteSource({ ...following, remote, branch, mirrorFolder, log }), stateFolder };
}

function folderOf(given: string): string {
  if (!/^file:\/\//i.test(given)) return given;
  try {
    return fileURLToPath(given);
  } catch {
    throw new UserError('a file:// source names a folder of this machine, as in file:///srv/network.git.');
  }
}

async function transportFor(
  address: RemoteAddress,
  { sshKey, knownHosts }: SourceOptions,
  secrets: OwnSecrets,
  log: Logger,
): Promise<Transport> {
  if (address.protocol === 'ssh') {
    const { SshTransport } = await import('../source/remote/ssh.js');
    const standardFiles = [join(homedir(), '.ssh', 'known_hosts'), '/etc/ssh/ssh_known_hosts'];
    const readKey = async (): Promise<SshKey> => ({
      privateKey: await readPrivateKey(sshKey, secrets),
      passphrase: await secrets.read('git-ssh-passphrase'),
    });
    return new SshTransport(address, readKey, knownHosts === undefined ? standardFiles : [knownHosts]);
  }
  const { HttpTransport } = await import('../source/remote/http.js');
  if (address.password !== '')
    log.warn('any user of this machine can see a token in a URL. Put it in the secret "git-token".');
  if (address.name.startsWith('http:') && !LOOPBACK.test(address.name))
    log.warn('over http://, anyone on the path can read the token and change what is applied. Use https://.');
  return new HttpTransport(address, () => secrets.read('git-token'));
}

async function readPrivateKey(file: string | undefined, secrets: OwnSecrets): Promise<string> {
  if (file === undefined) {
    const key = await secrets.read('git-ssh-key');
    if (key !== undefined) return key;
    throw new RemoteFault(
      'LoginRefused',
      'it needs a key. Give --ssh-key FILE, or the secret "git-ssh-key".',
    );
  }
  const bytes = await readFile(file).catch((error: unknown) => {
    // The value is not repeated: it may be the key itself.
    throw new RemoteFault('LoginRefused', `the file of --ssh-key cannot be read (${String(codeOf(error))}).`);
  });
  const decoded = decodeText(bytes);
  if ('problem' in decoded) throw new RemoteFault('LoginRefused', `--ssh-key: ${decoded.problem}`);
  return decoded.text;
}
