import { expect, it, onTestFinished, vi } from 'vitest';
import { Accounts } from '../../src/access/accounts.js';
import { Attempts, networkOf } from '../../src/access/attempts.js';
import { PasswordHasher } from '../../src/access/passwords.js';
import { tempFolder } from '../support/folders.js';

function opened(onUnsaved = vi.fn()) {
  const accounts = new Accounts(tempFolder(), 'first', onUnsaved);
  onTestFinished(() => {
    accounts.close();
    vi.restoreAllMocks();
  });
  accounts.users.add('test', 'ada', { role: 'viewer' }, 'hash');
  return accounts;
}

it('limits one address over all names, and one name over all addresses, but for a known browser', async () => {
  const accounts = opened();
  vi.spyOn(PasswordHasher.prototype, 'matches').mockImplementation(async (password) => password === 'right');
  const signIn = (name: string, address: string, password = 'wrong', browser?: string) =>
    accounts.signIn({ name, password, address, browser }).then(
      () => 200,
      ({ statusCode }) => statusCode,
    );
  for (let count = 0; count < 20; count += 1)
    expect(await signIn(`user${count}`, `2001:db8::${count}`)).toBe(401);
  expect(await signIn('ada', '2001:db8::ffff', 'right')).toBe(429);
  for (let count = 0; count < 50; count += 1) expect(await signIn('ada', `192.0.2.${count}`)).toBe(401);
  expect(await signIn('ada', '192.0.2.200', 'right')).toBe(429);
  expect(await signIn('ada', '192.0.2.200', 'right', accounts.browsers.issue('eve'))).toBe(429);
  expect(await signIn('ada', '2001:db8::1', 'right', accounts.browsers.issue('ada'))).toBe(200);
});

it('refuses a user who is disabled while the password is checked', async () => {
  const accounts = opened();
  vi.spyOn(PasswordHasher.prototype, 'matches').mockResolvedValue(true);
  const signingIn = accounts.signIn({ name: 'ada', password: 'right', address: '::1', browser: undefined });
  accounts.users.set('test', 'ada', { disabled: true });
  await expect(signingIn).rejects.toMatchObject({ statusCode: 401 });
});

it('ends a session after a day, keeps 50 for a user, and gives one that cannot be saved', () => {
  const onUnsaved = vi.fn();
  const accounts = opened(onUnsaved);
  const keys = Array.from({ length: 51 }, () => accounts.sessions.issue('ada'));
  expect(keys.map((key) => accounts.callerOfSession(key)?.name)).toEqual([
    undefined,
    ...Array(50).fill('ada'),
  ]);
  vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 86_400_000);
  expect(accounts.callerOfSession(keys[50])).toBeUndefined();
  accounts.close();
  expect(accounts.callerOfSession(accounts.sessions.issue('ada'))?.name).toBe('ada');
  expect(onUnsaved).toHaveBeenCalledOnce();
});

it('forgets failures after their window, and holds a bounded number', () => {
  const attempts = new Attempts(100);
  attempts.begin([['a', 1]], 0);
  expect(() => attempts.begin([['a', 1]], 899_999)).toThrow('too many');
  attempts.begin([['a', 1]], 900_000)();
  expect(attempts.size).toBe(0);
  for (let count = 0; count < 1000; count += 1) attempts.begin([[`name${count}`, 1]], 900_000);
  expect(attempts.size).toBe(100);
});

it.each([
  ['::ffff:192.0.2.1', '192.0.2.1'],
  ['2001:DB8:0:1:2:3:4:5', '2001:db8:0:1'],
  ['2001:db8::7', '2001:db8:0:0'],
  ['2001::1:2:3:4:5', '2001:0:0:1'],
  ['fe80::1%eth0', 'fe80:0:0:0'],
])('counts %s under %s', (address, network) => {
  expect(networkOf(address)).toBe(network);
});

it("reads a hash by its own cost, as RFC 7914's vector shows, and lets only so many wait", async () => {
  const hasher = new PasswordHasher();
  const vector = Buffer.from('fdbabe1c9d3472007856e7190d01e9fe7c6ad7cbc8237830e77376634b373162', 'hex');
  const stored = `scrypt$1024$8$16$${btoa('NaCl')}$${vector.toString('base64')}`;
  expect([await hasher.matches('password', stored), await hasher.matches('Password', stored)]).toEqual([
    true,
    false,
  ]);
  const cheap = stored.replace('1024$8$16', '2$1$1');
  const results = await Promise.allSettled(Array.from({ length: 40 }, () => hasher.matches('x', cheap)));
  expect(results.filter(({ status }) => status === 'rejected')).toHaveLength(8);
});
