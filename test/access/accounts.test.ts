import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { eventually, plumbline } from '../support/cli.js';
import { bearer, PASSWORD, started } from './harness.js';

it('manages users and tokens by command, records who did it, and keeps no secret', async () => {
  const controller = await started();
  const run = (args: string, stdin?: string | Buffer, environment = {}) =>
    plumbline([...args.split(' '), `--server=${controller.url}`], environment, stdin);
  const asOnWindows = Buffer.from(`\uFEFF${PASSWORD}\r\n`, 'utf16le');
  expect(await run('user add Ada --role=operator --group=mine,mien', asOnWindows)).toMatchObject({
    code: 0,
    stdout: 'Added Ada: operator of mine,mien.\n',
    stderr: expect.stringContaining('no group "mien"'),
  });
  expect((await run('user add ada --role=admin', PASSWORD)).stderr).toContain(
    'there is a user "ada" already',
  );
  expect((await run('user add bob --role=admin', 'short\n')).stderr).toContain('at least 12 characters');
  expect((await run('user add bob --role=admin', '')).stderr).toContain(
    'stdin must have a line with the password',
  );
  expect((await run('user set adda --disable')).stderr).toContain('Did you mean "Ada"?');

  const token = (await run('token create ops --role=admin --expires=1d')).stdout.trim();
  const asOps = { PLUMBLINE_TOKEN: token };
  expect((await run('whoami', '', asOps)).stdout).toBe('token:ops: admin of all groups\n');
  expect((await run('user set ada --all-groups --json', '', asOps)).json()).toMatchObject({
    role: 'operator',
    groups: null,
    createdBy: 'token:admin',
    changedBy: 'token:ops',
  });
  const changed = 'an other pass\u00e9 phrase';
  expect((await run('user password ada', `${PASSWORD}\n${changed}\n`, { PLUMBLINE_TOKEN: '' })).code).toBe(0);
  expect((await controller.signIn('ada')).status).toBe(401);
  const { headers } = await controller.signIn('ADA', changed.normalize('NFD'));
  expect(
    (await controller.call('POST', 'suspend', { reason: 'storm' }, headers)).json().intervention.by,
  ).toBe('Ada');
  expect((await controller.call('POST', 'resume', { reason: 'x', force: true }, headers)).status).toBe(403);

  const listed = (await run('token list')).stdout + (await run('user list --json')).stdout;
  expect(listed).toMatch(/ops +admin +all groups +20/);
  await run('token revoke ops');
  expect((await run('whoami', '', asOps)).stderr).toContain('refused the token');
  expect((await run('token revoke admin')).stderr).toContain('only replaced');
  await run('user remove ada');
  const { items } = (await run('user log --json')).json();
  expect(items.map(({ by, action, name }) => `${by} ${action} ${name}`).reverse()).toEqual([
    'token:admin add Ada',
    'token:admin create token:ops',
    'token:ops set Ada',
    'Ada set Ada',
    'token:admin revoke token:ops',
    'token:admin remove Ada',
  ]);

  const stored = readdirSync(controller.state, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'utf8'));
  const everything = [...stored, listed, JSON.stringify(items), controller.output.stderr].join();
  for (const secret of [PASSWORD, changed, token, /session=([\w-]+)/.exec(headers.cookie)[1]])
    expect(everything.includes(secret)).toBe(false);
});

it('keeps sessions and tokens over a kill, and ends them when told or due', async () => {
  const first = await started();
  await first.addUser('ada', 'operator');
  const [session, other] = [await first.signIn('ada'), await first.signIn('ada')];
  const token = await first.token('viewer');
  await first.call('DELETE', 'session', undefined, other.headers);
  await first.stop('SIGKILL');

  const asAdmin = await plumbline(
    ['run', first.repo.folder, `--state=${first.state}`, '--listen=127.0.0.1:0'],
    {
      PLUMBLINE_TOKEN: token,
    },
  );
  expect(asAdmin).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('cannot be the first admin token'),
  });

  const { call, signIn, addUser } = await started([], first.state, first.repo);
  const statusAs = async (headers: object) => (await call('GET', 'session', undefined, headers)).status;
  expect([
    await statusAs(session.headers),
    await statusAs(other.headers),
    await statusAs(bearer(token)),
  ]).toEqual([200, 401, 200]);
  await call('PATCH', 'users/ada', { role: 'viewer', groups: ['mine'] });
  expect((await call('GET', 'session', undefined, session.headers)).json()).toEqual({
    name: 'ada',
    kind: 'user',
    role: 'viewer',
    groups: ['mine'],
  });
  // Only null lifts the limit.
  for (const groups of ['', [], false, 0]) {
    await call('PATCH', 'users/ada', { groups });
    expect((await call('GET', 'users')).json().items[0].groups, JSON.stringify(groups)).toHaveLength(1);
  }

  await call('PATCH', 'users/ada', { disabled: true });
  expect([await statusAs(session.headers), (await signIn('ada')).status]).toEqual([401, 401]);
  await call('PATCH', 'users/ada', { disabled: false });
  expect(await statusAs(session.headers)).toBe(401);
  const beforeReset = await signIn('ada');
  await call('PATCH', 'users/ada', { password: PASSWORD });
  expect([beforeReset.status, await statusAs(beforeReset.headers)]).toEqual([200, 401]);
  const beforeRemoval = await signIn('ada');
  await call('DELETE', 'users/ada');
  await addUser('ada', 'admin');
  expect([beforeRemoval.status, await statusAs(beforeRemoval.headers)]).toEqual([200, 401]);

  const brief = (
    await call('POST', 'tokens', { name: 'brief', role: 'viewer', expiresInSeconds: 0.2 })
  ).json();
  await eventually(async () => expect(await statusAs(bearer(brief.token))).toBe(401));
  const page = (await call('GET', 'tokens?limit=1')).json();
  const rest = (await call('GET', `tokens?cursor=${page.next}`)).json();
  expect([...page.items, ...rest.items].map(({ name }) => name)).toEqual(['brief', 'test-viewer']);
});

it("lets no other site's page use a session", async () => {
  const { call, signIn, addUser } = await started();
  await addUser('ada', 'operator');
  const { setCookies, headers } = await signIn('ada');
  expect(setCookies[0]).toMatch(
    /^plumbline_session=[\w-]{43}; Path=\/; Max-Age=86400; HttpOnly; SameSite=Strict$/,
  );
  const refused = await call('POST', 'suspend', { reason: 'x' }, { cookie: headers.cookie });
  expect([refused.status, refused.json().error]).toEqual([403, expect.stringContaining('X-Plumbline-CSRF')]);
  const preflight = await call('OPTIONS', 'suspend', undefined, { origin: 'http://localhost:1' });
  expect([preflight.status, preflight.headers.get('access-control-allow-origin')]).toEqual([401, null]);
  const asForm = await call('POST', 'session', JSON.stringify({ name: 'ada', password: PASSWORD }), {});
  expect([asForm.status, asForm.headers.get('set-cookie')]).toEqual([400, null]);
  const guess = { current: 'not the password', password: `${PASSWORD}!` };
  expect((await call('POST', 'session/password', guess, headers)).status).toBe(403);
});

it('limits failed sign-ins alike for any name, and locks out no one else', async () => {
  const { signIn, addUser, output } = await started(['--trust-proxy=127.0.0.9']);
  await addUser('ada', 'viewer');
  const known = await signIn('ada');
  const guesses = async (name: string) => {
    const tries = await Promise.all(Array.from({ length: 7 }, () => signIn(name, 'a wrong guess')));
    return tries.map(({ status, body }) => `${status} ${JSON.stringify(body)}`).sort();
  };
  const atAda = await guesses('ada');
  expect(atAda.map((line) => line.slice(0, 3)).join()).toBe('401,401,401,401,401,429,429');
  expect(await guesses('no-such-user')).toEqual(atAda);
  expect(await signIn('ADA')).toMatchObject({ status: 429, retryAfter: expect.stringMatching(/^[89]\d\d$/) });

  const forwardedFor = (address: string) => ({ 'x-forwarded-for': address });
  expect((await signIn('ada', PASSWORD, { headers: forwardedFor('127.0.0.5') })).status).toBe(429);
  expect(
    (await signIn('ada', PASSWORD, { from: '127.0.0.9', headers: forwardedFor('127.0.0.1') })).status,
  ).toBe(429);
  expect((await signIn('ada', PASSWORD, { from: '127.0.0.2' })).status).toBe(200);
  expect((await signIn('ada', PASSWORD, { headers: known.headers })).status).toBe(200);
  expect(output.stderr).not.toMatch(/no-such-user|wrong guess/);
});
