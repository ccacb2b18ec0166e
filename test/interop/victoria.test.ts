import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { encodeFields } from '../../src/store/entries.js';
import { VictoriaReader } from '../../src/store/victoria/reader.js';
import { at } from '../backtest/harness.js';
import { EVER, seriesNamed, textsOf, writerTo } from '../history/harness.js';
import { liveHistory } from '../history/live.js';
import { roundTrip } from '../history/round-trip.js';
import { eventually } from '../support/cli.js';
import { hasPeer } from './peers.js';
import { startVictoria } from './victoria.js';

describe.runIf(hasPeer('victoria'))('VictoriaMetrics', () => {
  let victoria;
  beforeAll(async () => {
    // As with replication.
    victoria = await startVictoria(['-dedup.minScrapeInterval=1ms']);
  });
  afterAll(() => victoria?.stop());
  const visibly = (check) => eventually(() => victoria.flush().then(check));

  roundTrip(async () => victoria, 60);

  it("answers PromQL on a rule's fields", async () => {
    const writer = writerTo(victoria.url);
    const labels = { group: 'edge', instance: 'links', device: 'r1', rule: 'interfaces/traffic' };
    for (let minute = 0; minute <= 10; minute++) {
      const samples = [{ keys: ['xe-0/0/0 "é"'], fields: [minute * 6000] }];
      const data = encodeFields({ keyNames: ['name'], fieldNames: ['in-octets'], samples });
      writer.append(seriesNamed('r1 edge links', 'fields', labels), at(minute), data);
    }
    await writer.send();
    const query = 'rate(plumbline_field_interfaces_traffic_in_octets{device="r1"}[5m])';
    await visibly(async () => {
      const parameters = new URLSearchParams({ query, time: String(at(10) / 1000), nocache: '1' });
      const { data } = await (await fetch(`${victoria.url}/api/v1/query?${parameters}`)).json();
      expect(data.result).toEqual([
        {
          metric: { ...labels, field: 'in-octets', key_name: 'xe-0/0/0 "é"' },
          value: [at(10) / 1000, '100'],
        },
      ]);
    });
  });

  it('is read in shorter windows where there is much', async () => {
    const writer = writerTo(victoria.url);
    for (let count = 0; count < 9; count++)
      writer.append(seriesNamed('flood'), at(count), Buffer.alloc(500_000, count));
    await writer.send();
    const reader = new VictoriaReader(victoria);
    await visibly(async () => {
      const [series] = await reader.find('rows', { names: ['flood'] }, EVER);
      const pages = [];
      for await (const page of reader.pages(series, EVER, 2 ** 19))
        pages.push(page.map(({ data }) => data[0]));
      expect(pages.flat()).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8]);
      expect(pages.length).toBeGreaterThan(1);
    });
  });

  it('costs no history while the path is wrong, and is found out when it thins samples', async () => {
    const thinning = await startVictoria(['-dedup.minScrapeInterval=30s']);
    onTestFinished(thinning.stop);
    const lost = writerTo(`${thinning.url}/wrong`);
    for (const minute of [0, 1]) {
      lost.append(seriesNamed('a'), at(minute) + 5, 'some text');
      lost.seal();
      expect((await lost.send()).fault).toContain('Check --history');
    }
    expect((await writerTo(thinning.url, { folder: lost.folder }).send()).counts.sent).toBe(2);
    await eventually(async () => {
      await thinning.flush();
      await fetch(`${thinning.url}/internal/force_merge`);
      await expect(textsOf(thinning.url, 'a')).rejects.toThrow('-dedup.minScrapeInterval');
    });
  });

  it('takes a user and a password', async () => {
    const guarded = await startVictoria(['-httpAuth.username=ops', '-httpAuth.password=a:b']);
    onTestFinished(guarded.stop);
    const wrong = writerTo(guarded.url, { login: 'ops:guess' });
    wrong.append(seriesNamed('a'), at(0), 'text');
    expect((await wrong.send()).fault).toContain('Check the secret "history-login"');
    const right = writerTo(guarded.url, { folder: wrong.folder, login: 'ops:a:b' });
    expect((await right.send()).counts.sent).toBe(1);
    expect(await new VictoriaReader({ url: guarded.url, login: 'ops:a:b' }).losses(EVER)).toEqual([]);
  });

  liveHistory(async () => ({ ...victoria, goAway: victoria.stopServer, comeBack: victoria.startServer }));
});
