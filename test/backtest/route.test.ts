import { existsSync, readFileSync } from 'node:fs';
import { getPriority } from 'node:os';
import { Ajv } from 'ajv';
import { expect, it, vi } from 'vitest';
import { askForPlan } from '../../src/cli/plan-client.js';
import { COMMUNITY, eventually, labDevice, plumbline, startController, TOKEN } from '../support/cli.js';
import { device, doc, group, linkRule } from '../support/documents.js';
import { Repo } from '../support/folders.js';
import { rule } from '../support/world.js';
import { filesOf, linesOf, trigger } from './harness.js';

async function started() {
  const { port } = await labDevice();
  const files = {
    'rule.yaml': linkRule('1s'),
    'a.yaml': device('a', { port, community: COMMUNITY }),
    'g.yaml': group('g'),
  };
  const repo = Repo.create(files);
  const controller = await startController(repo.folder);
  vi.stubEnv('PLUMBLINE_TOKEN', await controller.token('backtest'));
  await eventually(async () => expect(await controller.colors()).toEqual(['a et-0 green', 'a xe-1 red']));
  const plan = async (changes: Record<string, string>, backtestMs?: number) => {
    return askForPlan({ server: controller.url }, await filesOf({ ...files, ...changes }), backtestMs);
  };
  const post = (body: object, token = TOKEN, signal?: AbortSignal) =>
    fetch(`${controller.url}/api/v1/plan`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: JSON.stringify(body),
      signal,
    });
  return { controller, repo, files, port, plan, post };
}

it('plans against the applied revision under a backtest token', async () => {
  const { repo, plan, post, port } = await started();
  expect(await plan({})).toMatchObject({ revision: repo.head, plan: { changes: [] }, closing: { count: 0 } });
  expect((await plan({ 'b.yaml': device('b', { port }) })).plan).toMatchObject({
    changes: [{ action: 'create', kind: 'Device', name: 'b' }],
    impact: { devices: ['b'] },
  });
  expect(await plan({ 'g.yaml': group('g', { playbooks: [{ name: 'link' }] }) })).toEqual({
    revision: repo.head,
    problems: expect.arrayContaining([expect.objectContaining({ file: 'g.yaml', severity: 'error' })]),
  });
  expect((await post({ files: [] }, 'wrong')).status).toBe(401);
});

it('lists the live statuses that would close, as its description says', async () => {
  const { controller, plan } = await started();
  const answer = await plan({ 'rule.yaml': linkRule('1s').replace('$oper != 1', '$oper == 7') }, 60_000);
  expect(answer.closing).toMatchObject({
    count: 1,
    some: [{ keys: { name: 'xe-1' }, message: 'xe-1 is down' }],
  });
  const { paths } = await controller.get('openapi.json');
  const { schema } = paths['/api/v1/plan'].post.responses[200].content['application/json'];
  const ajv = new Ajv({ validateFormats: false });
  expect(ajv.validate(schema, answer) || ajv.errors).toBe(true);
});

it('asks only for the files that it lacks, shows no secret, and contacts no proposed device', async () => {
  const { files, post } = await started();
  const other = await labDevice();
  const proposal = await filesOf({
    ...files,
    'a.yaml': device('a', { port: other.port, community: 'new-secret' }),
  });
  const bare = proposal.map(({ path, id }) => ({ path, id }));
  const refusal = await post({ files: bare });
  expect([refusal.status, (await refusal.json()).missing]).toEqual([409, ['a.yaml']]);

  const sent = [...bare.slice(1), { ...bare[0], text: proposal[0].text }];
  const answer = await (await post({ files: sent, backtestSeconds: 60 })).text();
  expect(JSON.parse(answer).plan.changes).toMatchObject([{ action: 'update', name: 'a' }]);
  expect(answer).not.toMatch(new RegExp(`${COMMUNITY}|new-secret`));
  expect(other.requests).toBe(0);

  for (const [body, error] of [
    [{ files: [...sent, bare[1]] }, 'is given twice'],
    [{ files: sent, backtestSeconds: 0 }, 'backtestSeconds'],
    [{ files: sent, span: '7d' }, 'there is no parameter "span"'],
  ]) {
    const response = await post(body);
    expect([response.status, (await response.json()).error]).toEqual([400, expect.stringContaining(error)]);
  }
});

it.skipIf(!existsSync('/proc/thread-self/children'))(
  'works at low priority, bounds its queue, and ends when the caller leaves or the controller does',
  async () => {
    const { controller, files, post } = await started();
    const pid = Number(readFileSync('/proc/thread-self/children', 'utf8').trim().split(' ').at(-1));
    const childOf = () => Number(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8'));
    const isRunning = (id: number) =>
      existsSync(`/proc/${id}`) && !/\) Z /.test(readFileSync(`/proc/${id}/stat`, 'utf8'));
    // It needs no history, and is judged 35 million times.
    const endless =
      rule('clock', {
        network: true,
        frequency: '1s',
        fields: { one: { constant: 1 } },
        triggers: { t: trigger('$one > 1') },
      }) +
      doc('Playbook', 'n', { rules: ['t/clock'] }) +
      doc('NetworkGroup', 'n', { playbooks: [{ name: 'n' }] });
    const proposal = await filesOf({ ...files, 'n.yaml': endless });
    const body = { files: proposal, backtestSeconds: 400 * 86_400 };
    const workingChild = () =>
      eventually(() => {
        expect(childOf() && getPriority(childOf())).toBeGreaterThanOrEqual(10);
        return childOf();
      });

    const caller = new AbortController();
    const calls = Array.from({ length: 9 }, () => post(body, TOKEN, caller.signal).catch(() => undefined));
    expect((await Promise.race(calls)).status).toBe(429);
    await workingChild();
    await controller.waitPolls(1);
    caller.abort();
    await eventually(() => expect(childOf()).toBe(0));

    const broken = askForPlan({ server: controller.url }, proposal, 1000 * body.backtestSeconds).catch(
      String,
    );
    const child = await workingChild();
    await controller.waitPolls(2);
    await controller.stop('SIGKILL');
    expect(await broken).toMatch(/broke off|cannot reach/);
    await eventually(() => expect(isRunning(child)).toBe(false));
  },
);

it('exports under a viewer token, and explains a wrong call', async () => {
  const { controller } = await started();
  const token = await controller.token('viewer');
  const run = (...flags: string[]) =>
    plumbline(['export', `--server=${controller.url}`, ...flags], { PLUMBLINE_TOKEN: token });
  const all = await run('--device=a', '--type=snmp', '--target=IF-MIB::ifTable');
  const rows = linesOf(all.stdout);
  expect(rows).toContainEqual(
    expect.objectContaining({ values: expect.objectContaining({ ifDescr: 'xe-1' }) }),
  );
  expect(all).toMatchObject({ code: 0, stderr: expect.stringContaining(`Exported ${rows.length} rows.`) });
  expect(await run('--until=1h')).toMatchObject({ code: 0, stdout: '' });
  expect(await run('--device=A')).toMatchObject({
    stdout: '',
    stderr: expect.stringContaining('must be exact'),
  });
  expect(await run('--since=yesterday')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('such as 2h'),
  });
});
