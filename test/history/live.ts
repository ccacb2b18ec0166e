import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { exportRows } from '../../dist/backtest/export.js';
import { filesOf, linesOf } from '../backtest/harness.js';
import { eventually, labDevice, startController, TOKEN } from '../support/cli.js';
import { device, doc, group, linkRule } from '../support/documents.js';
import { Repo } from '../support/folders.js';
import { EVER } from './harness.js';

const REPORT = doc('Report', 'links', {
  period: '1h',
  charts: [{ rule: 'interfaces/link-state', field: 'oper' }],
});

interface Server {
  url: string;
  flush(): Promise<void>;
  goAway(): unknown;
  comeBack(): unknown;
}

/** Whole controllers, against the fake or the real server. */
export function liveHistory(start: () => Promise<Server>) {
  it('serves what another controller recorded, says when it is away, and loses nothing over a restart', async () => {
    const server = await start();
    const { port } = await labDevice();
    const files = { 'rule.yaml': linkRule('500ms'), 'group.yaml': group('all'), 'report.yaml': REPORT };
    const [ours, theirs] = ['here', 'there'].map((name) =>
      Repo.create({ ...files, 'd.yaml': device(name, { port }) }),
    );
    const flags = [`--history=${server.url}/`];
    const [reader, writer] = await Promise.all(
      [ours, theirs].map(({ folder }) => startController(folder, flags)),
    );
    const timesOf = async (kind: string) => {
      await server.flush();
      const { items } = await reader.get(`history/${kind}?device=there&limit=10000`);
      return [...new Set(items.map(({ time }) => time))];
    };
    const post = async (path: string, body: object) => {
      const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' };
      const response = await fetch(`${reader.url}/api/v1/${path}`, {
        method: 'POST',
        headers,
        body: JSON.stringify(body),
      });
      return { status: response.status, ...(await response.json()) };
    };
    const chart = async () => (await post('reports/render', { report: 'links', format: 'json' })).charts[0];
    await eventually(async () => expect((await timesOf('fields')).length).toBeGreaterThan(1));
    await eventually(async () =>
      expect(JSON.stringify((await chart()).lines)).toMatch(/(?=.*"device":"here")(?=.*"device":"there")/),
    );

    await server.goAway();
    await eventually(async () =>
      expect((await writer.condition('HistoryFailing')).reason).toBe('WriteFailed'),
    );
    await writer.waitPolls(2);
    expect(await writer.colors()).toEqual(['there et-0 green', 'there xe-1 red']);
    for (const path of ['rows', 'export']) {
      const response = await reader.request(`/api/v1/history/${path}`);
      expect([response.status, await response.text()]).toEqual([503, expect.stringContaining(server.url)]);
    }
    expect((await chart()).notes).toEqual([expect.stringContaining('History could not be read: ')]);
    const rule = linkRule('500ms').replace('$oper != 1', '$oper > 5');
    const proposal = await filesOf({ ...files, 'rule.yaml': rule, 'd.yaml': device('here', { port }) });
    const plan = (backtestSeconds?: number) => post('plan', { files: proposal, backtestSeconds });
    const [plain, backtest] = await Promise.all([plan(), plan(60)]);
    expect(plain.closing).toMatchObject({ count: 0, unknown: 1 });
    expect(backtest).toEqual({ status: 503, error: expect.stringContaining(server.url) });
    expect(await writer.stop()).toBe(0);
    expect(writer.output.stderr).toContain('sent at the next start');

    const polled = linesOf(await text(exportRows({ stateFolder: writer.state, filters: {}, ...EVER })));
    await server.comeBack();
    const again = await startController(theirs.folder, flags, writer.state);
    await eventually(async () => {
      await server.flush();
      const response = await reader.request(`/api/v1/history/export?device=there&to=${polled.at(-1).time}`);
      expect(linesOf(await response.text())).toEqual(polled);
    });
    await eventually(async () => expect(await again.metric('history_sent_total')).toBeGreaterThan(3));
    await eventually(async () => expect(await reader.condition('HistoryFailing')).toBeUndefined());
    await eventually(async () => expect((await plan(60)).closing).toMatchObject({ count: 1, unknown: 0 }));
  }, 180_000);
}
