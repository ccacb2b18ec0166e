import { expect, it } from 'vitest';
import { bearer, started } from '../access/harness.js';
import { eventually } from '../support/cli.js';

it('shows a limited operator only the alarms of its groups, and records its name', async () => {
  const controller = await started();
  const values = { name: 'x', level: 9 };
  await controller.call('POST', 'ingest', { device: 'shared', target: 'levels', values });
  await controller.call('POST', 'ingest', { device: 'shared', target: 'hidden-topic', values });
  const all = await eventually(async () => {
    const { items } = await controller.get('alarms');
    expect(items).toHaveLength(2);
    return items;
  });
  const [mine, theirs] = ['mine', 'hidden-group'].map((name) => all.find(({ group }) => group === name).id);
  const headers = bearer(await controller.token('operator', ['mine']));
  const call = (method: string, path: string) => controller.call(method, path, undefined, headers);

  expect((await call('GET', 'alarms')).json().items).toMatchObject([{ id: mine }]);
  expect((await call('GET', 'alarms?search=hidden')).json().items).toEqual([]);
  expect((await call('GET', `alarms/${theirs}`)).status).toBe(404);
  expect((await call('POST', `alarms/${theirs}/close`)).status).toBe(404);
  expect((await call('POST', `alarms/${mine}/acknowledge`)).json().acknowledgedBy).toMatch(/^token:./);
});
