import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { Backoff } from '../../src/model/backoff.js';
import { gitObject } from '../../src/source/git/object-id.js';
import { parseRemoteAddress } from '../../src/source/remote/address.js';
import { MIB, REMOTE_WAITS } from '../../src/source/remote/limits.js';
import { packEntry, packOf } from '../../src/source/remote/pack-format.js';
import { packet } from '../../src/source/remote/packets.js';
import type { Snapshot } from '../../src/source/source.js';
import { eventually } from '../support/cli.js';
import { Repo } from '../support/folders.js';
import { follow, GIT_TOKEN, importCommits, serveHttp } from './forge.js';

async function filesOf(snapshot: Snapshot) {
  const { files } = await snapshot.tree();
  const entries = files.map(async ({ path, read }) => [path, Buffer.from(await read()).toString()]);
  return Object.fromEntries(await Promise.all(entries));
}

const objectFiles = (mirror: Repo) =>
  readdirSync(join(mirror.folder, 'objects'), { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );

async function world(options = {}) {
  const repo = Repo.create({ 'a.yaml': 'a: 1' });
  const forge = await serveHttp(repo);
  return { repo, forge, ...follow(forge.url, options) };
}

describe('an address', () => {
  it.each([
    [
      'https://me:s%40cret@Host.test:443/org/net.git/',
      { name: 'https://host.test/org/net.git', password: 's@cret' },
    ],
    ['git@host.test:org/net.git', { user: 'git', host: 'host.test', port: 22, path: 'org/net.git' }],
    ['ssh://git@[::1]:2222/~/my%20net', { host: '::1', port: 2222, path: '~/my net' }],
  ])('%s is understood', (source, address) => expect(parseRemoteAddress(source)).toMatchObject(address));

  it.each(['network', './a@b:c', 'C:\\network', 'file:///srv/net.git'])('%s is local', (source) =>
    expect(parseRemoteAddress(source)).toBeUndefined(),
  );

  it.each([
    'git://me:hush@host.test/net',
    'https://me:hush/x@host.test/net',
    'https://me:1/hush@host.test/net',
    'https://host.test/net?token=hush',
    'ssh://me:hush@host.test/net',
    'me:hush@host.test/net',
    'https://me:hush%@host.test/net',
  ])('%s is refused, and not repeated', (source) => {
    expect(() => parseRemoteAddress(source)).toThrow(/^(?!.*hush).*(Write|Give)/);
  });
});

describe('a mirror', () => {
  it('follows commits, merges and a rewritten branch, and asks for no pack while nothing is new', async () => {
    const { repo, forge, look, mirror } = await world();
    expect(await filesOf(await look())).toEqual({ 'a.yaml': 'a: 1' });
    await look();
    expect(forge.fetches()).toBe(1);

    repo.git('switch', '--create', 'side');
    repo.commit({ 'sub/b.yaml': 'b: 1', 'empty.yaml': '' });
    repo.git('switch', 'main');
    repo.commit({ 'a.yaml': 'a: 2' });
    repo.git('merge', '--no-edit', 'side');
    expect(await filesOf(await look())).toEqual({ 'a.yaml': 'a: 2', 'sub/b.yaml': 'b: 1', 'empty.yaml': '' });

    repo.git('switch', '--orphan', 'anew');
    const rewritten = repo.commit({ 'c.yaml': 'c: 1' });
    repo.git('branch', '--force', 'main', rewritten);
    expect(await filesOf(await look())).toEqual({ 'c.yaml': 'c: 1' });
    mirror.git('fsck', '--strict');
  });

  it('asks again when the branch is rewritten in mid-fetch', async () => {
    const { repo, forge, look } = await world();
    forge.intercept = ({ method }) => {
      if (method === 'POST' && forge.fetches() === 1) repo.git('commit', '--amend', '--message=Amended');
    };
    expect([(await look()).revision, forge.fetches()]).toEqual([repo.head, 2]);
  });

  it('resolves the deltas of a large file that is edited often', async () => {
    const { repo, look, mirror } = await world();
    const text = randomBytes(700_000).toString('hex');
    const edits = [1, 2, 3, 4].map((at) => `${text.slice(0, at * 300_000)}edit${text.slice(at * 300_000)}`);
    importCommits(
      repo,
      'main',
      edits.map((edit) => ({ 'a.yaml': edit })),
    );
    repo.git('repack', '-adf');
    expect((await filesOf(await look()))['a.yaml']).toBe(edits[3]);
    mirror.git('fsck', '--strict');
    expect(mirror.git('rev-list', '--count', 'main')).toBe('5');
  });

  it('reads only its folder, and takes a missing one for a fault', async () => {
    const { repo, look } = await world({ subfolder: 'net/prod' });
    await expect(look()).rejects.toMatchObject({ reason: 'PathMissing' });
    repo.commit({ 'net/prod': 'a file' });
    await expect(look()).rejects.toMatchObject({ reason: 'PathMissing' });
    repo.git('rm', 'net/prod');
    repo.commit({ 'net/prod/b.yaml': 'b: 1' });
    expect(await filesOf(await look())).toEqual({ 'b.yaml': 'b: 1' });
  });

  it('says what to do about an empty remote and a missing branch', async () => {
    await expect(follow((await serveHttp(Repo.create())).url).look()).rejects.toThrow('has no commit');
    await expect((await world({ branch: 'mian' })).look()).rejects.toThrow('has no branch "mian"');
  });

  it('stays the same size over thousands of commits, and keeps 200 parents and the running revision', async () => {
    const { repo, source, look, mirror, report, push, warnings } = await world();
    const running = (await look()).revision;
    source.retain(() => [running]);
    const counts: number[] = [];
    for (let round = 0; round < 20; round += 1) {
      const commits = Array.from({ length: 100 }, (_, index) => ({ 'a.yaml': `a: ${round}.${index}` }));
      importCommits(repo, 'main', commits);
      await look();
      await report(`Round ${round}`);
      await push();
      // A look waits for the sweep before it.
      await look();
      counts.push(objectFiles(mirror).length);
    }
    // Three objects to a commit, and 201 commits behind each of the last two tips. Without sweeps: 6,000.
    expect(Math.max(...counts)).toBeLessThan(3 * 310);
    // A status commit or two may be waiting for the next sweep.
    expect(counts.at(-1)).toBeLessThanOrEqual(counts[9] + 6);
    expect(readdirSync(join(mirror.folder, 'objects/pack'))).toEqual([]);
    expect(mirror.git('rev-parse', 'main~200')).toBe(repo.git('rev-parse', 'main~200'));
    expect(mirror.git('show', `${running}:a.yaml`)).toBe('a: 1');
    expect(repo.statusLog()).toHaveLength(20);
    expect(warnings).toEqual([]);
    mirror.git('fsck', '--strict');
  });
});

describe('a token', () => {
  it.each([
    ['wrong', 'Check that the token is valid'],
    ['', 'Put a token in the secret "git-token"'],
  ])('"%s" is refused, with advice', async (token, advice) => {
    const { look } = await world({ token });
    await expect(look()).rejects.toMatchObject({
      reason: 'LoginRefused',
      message: expect.stringContaining(advice),
    });
  });

  it('follows a redirect within its origin, and never to another', async () => {
    const { repo, forge } = await world();
    const other = await serveHttp(repo, null);
    let target = forge.url;
    forge.intercept = ({ url }, response) =>
      url.startsWith('/old/') && response.writeHead(301, { location: url.replace('/old', target) }).end();
    const old = new URL('/old', forge.url).href;
    expect((await follow(old).look()).revision).toBe(repo.head);
    target = other.url;
    expect((await follow(old).look()).revision).toBe(repo.head);
    expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
  });

  it('is not shown when the server repeats it', async () => {
    const { forge, look } = await world();
    forge.intercept = (_request, response) =>
      response
        .writeHead(200, { 'content-type': 'application/x-git-upload-pack-advertisement' })
        .end(packet(`ERR ${GIT_TOKEN} has\nexpired`));
    await expect(look()).rejects.toThrow('it says: *** has expired');
  });
});

describe('a bad remote', () => {
  const ADVERTISEMENT = { 'content-type': 'application/x-git-upload-pack-advertisement' };

  it.each([
    ['says nothing', { silenceMs: 100 }, () => undefined, 'silent for 0.1 s'],
    [
      'stops midway',
      { silenceMs: 100 },
      (response) => response.writeHead(200, ADVERTISEMENT).write('00ff'),
      'silent',
    ],
    [
      'drips',
      { silenceMs: 1000, conversationMs: 1000 },
      (response) => {
        response.writeHead(200, ADVERTISEMENT).write('fff0');
        const drip = setInterval(() => response.write('x'), 20);
        response.on('close', () => clearInterval(drip));
      },
      ' 1 s',
    ],
  ])('that %s gets a deadline, which closes the connection', async (_name, limits, answer, message) => {
    const { forge, look } = await world({ limits });
    forge.intercept = (_request, response) => [answer(response)];
    await expect(look()).rejects.toMatchObject({
      reason: 'RemoteTimeout',
      message: expect.stringContaining(message),
    });
    await eventually(() => expect(forge.sockets.size).toBe(0));
  });

  it.each([
    ['a page', (response) => response.end('<html>'), 'BadResponse', 'smart HTTP'],
    ['noise', (response) => response.writeHead(200, ADVERTISEMENT).end('noise'), 'BadResponse', 'protocol'],
    [
      'half',
      (response) => response.writeHead(200, ADVERTISEMENT).end('00ff'),
      'SourceUnavailable',
      'mid-answer',
    ],
    [
      'a login page',
      (response) => response.writeHead(302, { location: '/login' }).end(),
      'BadResponse',
      'sign in',
    ],
    ['an error', (response) => response.writeHead(503).end(), 'SourceUnavailable', 'HTTP 503'],
    [
      'a branch that is a path',
      (response) =>
        response
          .writeHead(200, ADVERTISEMENT)
          .end(`${packet(`${'1'.repeat(40)} HEAD\0symref=HEAD:refs/heads/../../x`)}0000`),
      undefined,
      'not the name of a branch',
    ],
  ])('that answers with %s is a fault', async (_name, answer, reason, message) => {
    const { forge, look, source } = await world();
    forge.intercept = (_request, response) => answer(response);
    const fault = await look().catch((error) => error);
    expect([fault.reason, fault.message]).toEqual([reason, expect.stringContaining(message)]);
    expect(source.statusLocation).toBeUndefined();
  });

  it('is asked ever more rarely, unless a webhook wakes the source', async () => {
    const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
    try {
      const backoff = new Backoff(REMOTE_WAITS);
      const waits = Array.from({ length: 12 }, () => (backoff.fail(), backoff.remainingMs));
      expect([waits[0], waits[1], waits[11]]).toEqual([500, 1000, 300_000]);

      const { forge, source, look } = await world();
      forge.intercept = (_request, response) => response.writeHead(503).end();
      for (let count = 0; count < 3; count += 1) await expect(source.look()).rejects.toThrow('503');
      expect(forge.requests).toHaveLength(1);
      await expect(look()).rejects.toThrow('503');
      expect(forge.requests).toHaveLength(2);
    } finally {
      clock.mockRestore();
    }
  });

  it.each([
    [{ packBytes: MIB }, () => randomBytes(2 * MIB), 'pack is over 1 MiB'],
    [{ objectBytes: MIB }, () => Buffer.alloc(2 * MIB), 'a file of over 1 MiB'],
    [{ inflatedBytes: MIB }, () => Buffer.alloc(2 * MIB), 'inflates to over 1 MiB'],
  ])('past %o is refused once, and a commit without the file mends it', async (limits, image, message) => {
    const { repo, forge, look, mirror } = await world({ limits });
    const good = (await look()).revision;
    repo.commit({ 'image.bin': image() });
    const refusal = { reason: 'PackTooLarge', message: expect.stringContaining(message) };
    await expect(look()).rejects.toMatchObject(refusal);
    const fetches = forge.fetches();
    await expect(look()).rejects.toMatchObject(refusal);
    expect(forge.fetches()).toBe(fetches);
    expect([mirror.head, objectFiles(mirror).length]).toEqual([good, 3]);
    expect(existsSync(join(mirror.folder, 'incoming'))).toBe(false);

    repo.commit({ 'a.yaml': 'a: 2' }, ['image.bin']);
    expect(await filesOf(await look())).toEqual({ 'a.yaml': 'a: 2' });
    const mended = forge.fetches();
    repo.commit({ 'a.yaml': 'a: 3' });
    expect(await filesOf(await look())).toEqual({ 'a.yaml': 'a: 3' });
    expect(forge.fetches()).toBe(mended + 1);
  });
});

describe('a pack', () => {
  /** The objects of a repository whose a.yaml holds "a: 1", and a look that is answered with any pack. */
  async function crafted() {
    const { repo, forge, look, mirror } = await world();
    const blob = Buffer.from('a: 1');
    const tree = Buffer.concat([
      Buffer.from('100644 a.yaml\0'),
      Buffer.from(gitObject('blob', blob).id, 'hex'),
    ]);
    const entries = [
      packEntry({ type: 'commit', content: Buffer.from(`${repo.git('cat-file', 'commit', 'HEAD')}\n`) }),
      packEntry({ type: 'tree', content: tree }),
    ];
    const lookWith = (pack: Buffer) => {
      const length = (pack.length + 5).toString(16).padStart(4, '0');
      const body = Buffer.concat([Buffer.from(`0008NAK\n${length}\x01`), pack, Buffer.from('0000')]);
      forge.intercept = ({ method }, response) =>
        method === 'POST' &&
        response.writeHead(200, { 'content-type': 'application/x-git-upload-pack-result' }).end(body);
      return look();
    };
    return { entries, lookWith, mirror };
  }

  const BASE = Buffer.from('a: 0');
  const baseEntry = packEntry({ type: 'blob', content: BASE });
  const deltaEntry = (delta: number[]) =>
    Buffer.concat([
      Buffer.from([0x70 | delta.length]),
      Buffer.from(gitObject('blob', BASE).id, 'hex'),
      deflateSync(Buffer.from(delta)),
    ]);
  const COPY_THREE_ADD_ONE = [4, 4, 0x90, 3, 1, '1'.charCodeAt(0)];

  it('may hold a delta before its base', async () => {
    const { entries, lookWith } = await crafted();
    const snapshot = await lookWith(packOf([...entries, deltaEntry(COPY_THREE_ADD_ONE), baseEntry]));
    expect(await filesOf(snapshot)).toEqual({ 'a.yaml': 'a: 1' });
  });

  it.each([
    ['lacks a file', [], 'lacks the object'],
    ['lacks a base', [deltaEntry(COPY_THREE_ADD_ONE)], 'no base'],
    ['has a delta that overruns', [baseEntry, deltaEntry([4, 1, 0x90, 3])], 'damaged'],
    ['has a delta of 32 GiB', [baseEntry, deltaEntry([4, 0x80, 0x80, 0x80, 0x80, 0x80, 1])], 'over 100 MiB'],
    [
      'inflates to more than it claims',
      [Buffer.from([0x31, ...deflateSync(Buffer.alloc(MIB / 4))])],
      'damaged',
    ],
    ['is not deflated', [Buffer.from('1 noise')], 'damaged'],
  ])('that %s leaves nothing behind', async (_name, more, message) => {
    const { entries, lookWith, mirror } = await crafted();
    await expect(lookWith(packOf([...entries, ...more]))).rejects.toThrow(message);
    expect(objectFiles(mirror)).toEqual([]);
  });
});
