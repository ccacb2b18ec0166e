import { Command } from 'commander';
import { afterEach, expect, it, vi } from 'vitest';
import { addClusterFlags, checkClusterFlags } from '../../src/cli/usage/cluster.js';
import { Replica } from '../../src/cluster/replica.js';
import { SharedDatabase } from '../../src/cluster/shared/database.js';

afterEach(() => void vi.unstubAllEnvs());

function parse(line: string) {
  const command = new Command()
    .exitOverride()
    .configureOutput({ writeErr() {} })
    .option('--history <url>');
  addClusterFlags(command);
  return checkClusterFlags(command.parse(line.split(' '), { from: 'user' }).opts(), command);
}

const WHOLE = '--cluster c --replica r-0 --history h --peer-listen 127.0.0.1:8471';

it.each([
  ['--replica a', 'go with --cluster'],
  ['--cluster c --history h', 'needs --peer-listen'],
  ['--cluster c --peer-listen 127.0.0.1:8471', 'needs --history'],
  [`${WHOLE} --cluster Big`, 'small letters'],
  [`${WHOLE} --replica a_b`, 'give --replica a name'],
  [`${WHOLE} --peer-listen 0.0.0.0:8471`, "the pod's own"],
  [`${WHOLE} --peer-listen [::]:8471`, "the pod's own"],
  [`${WHOLE} --lease-duration 1s`, '2s or more'],
])('refuses %s', (line, message) => {
  expect(() => parse(line)).toThrow(message);
});

it("takes a pod's IPv6 address as Kubernetes gives it", () => {
  expect(parse(`${WHOLE} --peer-listen 2001:db8::7:8471`).peerListen).toEqual({
    host: '2001:db8::7',
    port: 8471,
  });
});

it('names the token or secret that is missing, and does not repeat a wrong one', async () => {
  const open = () => Replica.open(parse(WHOLE), undefined, { read: async () => undefined });
  vi.stubEnv('PLUMBLINE_TOKEN', '');
  await expect(open()).rejects.toThrow('needs PLUMBLINE_TOKEN');
  vi.stubEnv('PLUMBLINE_TOKEN', 'token');
  await expect(open()).rejects.toThrow('needs the secret "postgres-url"');
  expect(() => new SharedDatabase('host=db password=hunter2', 'c')).toThrow(
    /^the secret "postgres-url" must be a URL(?!.*hunter2)/,
  );
});
