import { randomBytes } from 'node:crypto';
import { expect, it, onTestFinished } from 'vitest';
import { PeerError, Peers } from '../../src/cluster/peers.js';
import { UserError } from '../../src/model/problem.js';

async function listening(key: Buffer) {
  const peers = new Peers(key);
  onTestFinished(() => peers.close());
  return { peers, address: await peers.listen({ host: '127.0.0.1', port: 0 }) };
}

it('carries values whole between holders of one key, and lets no other in', async () => {
  const key = randomBytes(32);
  const [one, two, stranger] = await Promise.all([key, key, randomBytes(32)].map(listening));
  const heard = [];
  one.peers.handle('echo', (message) => (heard.push(message), message));
  one.peers.handle('refuse', () => Promise.reject(new UserError('no such device')));
  const message = new Map<string, unknown>([
    ['octets', 2n ** 63n],
    ['text', 'a\0b'],
  ]);

  await expect(stranger.peers.call(one.address, 'echo', 'hello')).rejects.toThrow(PeerError);
  expect(await two.peers.call(one.address, 'echo', message)).toEqual(message);
  expect(heard).toEqual([message]);
  await expect(two.peers.call(one.address, 'refuse', 1)).rejects.toThrow(new UserError('no such device'));
  await expect(two.peers.call(one.address, 'later', 1)).rejects.toThrow('another release');
  one.peers.close();
  await expect(two.peers.call(one.address, 'echo', 1)).rejects.toThrow('it cannot be reached');
});
