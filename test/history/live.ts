import { expect, it } from 'vitest';
import { linesOf } from '../backtest/harness.js';
import { eventually, labDevice, plumbline, startController, TOKEN } from '../support/cli.js';
import { device, doc, group, linkRule } from '../support/documents.js';
import { Repo, writeFiles } from '../support/folders.js';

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
    const chart = async () => {
      const response = await fetch(`${reader.url}/api/v1/reports/render`, {
        method: 'POST',
        headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
        body: JSON.stringify({ report: 'links', format: 'json' }),
      });
      return (await response.json()).charts[0];
    };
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
    writeFiles(ours.folder, { 'rule.yaml': linkRule('500ms').replace('$oper != 1', '$oper > 5') });
    const plan = (...more: string[]) =>
      plumbline(['plan', ours.folder, `--server=${reader.url}`, '--format=json', ...more]);
    const [plain, backtest] = await Promise.all([plan(), plan('--backtest=1m')]);
    expect(plain.json().closing).toMatchObject({ count: 0, unknown: 1 });
    expect([backtest.code, backtest.stderr]).toEqual([1, expect.stringContaining(server.url)]);
    expect(await writer.stop()).toBe(0);
    expect(writer.output.stderr).toContain('sent at the next start');

    // Without the flag, the same state folder shows its cache: all that was polled.
    const alone = await startController(theirs.folder, [], writer.state, { PLUMBLINE_SECRET_LAB: '' });
    const polled = (await alone.get('history/rows?limit=10000')).items.filter(({ values }) => values);
    await alone.stop();
    await server.comeBack();
    const again = await startController(theirs.folder, flags, writer.state);
    await eventually(async () => {
      await server.flush();
      const response = await reader.request(`/api/v1/history/export?device=there&to=${polled.at(-1).time}`);
      expect(linesOf(await response.text()).filter(({ values }) => values)).toEqual(polled);
    });
    await eventually(async () => expect(await again.metric('history_sent_total')).toBeGreaterThan(3));
    await eventually(async () => expect(await reader.condition('HistoryFailing')).toBeUndefined());
    expect((await plan('--backtest=1m')).json().closing).toMatchObject({ count: 1, unknown: 0 });
  });
}
