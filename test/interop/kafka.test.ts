import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { POWER, postAmps } from '../notify/power.js';
import { cleared, messageOf, raised, senderFor, storm, unusedPort } from '../notify/support.js';
import { eventually, plumbline, startController } from '../support/cli.js';
import { doc } from '../support/documents.js';
import { Repo, tempFolder } from '../support/folders.js';
import { hasPeer } from './peers.js';
import { startKafka, TRUST } from './receivers.js';

describe.runIf(hasPeer('kafka'))('a real Kafka broker', () => {
  let broker: Awaited<ReturnType<typeof startKafka>>;
  beforeAll(async () => {
    broker = await startKafka();
    // While a topic is being made, one partition may take records that a retry then repeats.
    for (const topic of ['storm', 'rows', 'fields']) await broker.createTopic(topic);
  });
  afterAll(() => broker?.stop());

  const login = (mechanism: string, password = 'right') => ({ mechanism, username: 'noc', password });
  const sender = (listener: string, more: object) =>
    senderFor({ kafka: { brokers: [broker.brokers[listener]], ...more } });
  const repository = (spec: object, kafka: object) => ({
    'all.yaml':
      POWER + doc('Destination', 'bus', { ...spec, kafka: { brokers: [broker.brokers.plain], ...kafka } }),
  });

  it('takes a notice over TLS and with each login, past a broker that is down, in a topic that is new', async () => {
    const ways = [
      ['plain', {}],
      ['plain', { brokers: [`127.0.0.1:${await unusedPort()}`, broker.brokers.plain] }],
      ['secure', { tls: TRUST }],
      ['secureLogin', { tls: TRUST, sasl: login('plain') }],
      ['login', { sasl: login('scram-sha-256') }],
      ['login', { sasl: login('scram-sha-512') }],
    ] as const;
    for (const [listener, settings] of ways) await (await sender(listener, settings)).send();
    const records = await broker.follow('plumbline.alarms');
    await eventually(() => expect(records).toHaveLength(ways.length));
    expect(records[0].key).toBe('alarm-xe-0');
    expect(records[0].value).toEqual(raised());
    expect(`${records[0].headers['message-id']}`).toBe('message-1');
  });

  it.each([
    ['login', { sasl: login('scram-sha-256', 'private') }, 'refuses the login'],
    ['secureLogin', { tls: TRUST, sasl: login('plain', 'private') }, 'refuses the login'],
    ['login', { sasl: login('plain', 'private') }, 'kafka.sasl'],
    ['login', {}, 'kafka.sasl'],
    ['secure', { tls: {} }, 'Check kafka.tls'],
    ['secure', {}, 'kafka.tls'],
  ])('says why it fails on the listener %s (%#)', async (listener, settings, expected) => {
    const { message } = await (await sender(listener, settings)).failure();
    expect(message).toContain(expected);
    expect(message).not.toContain('private');
  });

  it("takes a storm of several megabytes, and keeps each alarm's records in order", async () => {
    const { notices } = storm('x'.repeat(2000));
    const huge = raised('huge', { message: 'x'.repeat(2_000_000) });
    await (await sender('plain', { topic: 'storm' })).send(messageOf(...notices, huge, cleared('xe-0')));
    const records = await broker.follow('storm');
    await eventually(() => expect(records).toHaveLength(1002));
    expect(new Set(records.map(({ partition }) => partition)).size).toBe(3);
    const ofOne = records.filter(({ key }) => key === 'alarm-xe-0');
    expect(ofOne.map(({ value }) => value.event)).toEqual(['raised', 'cleared']);
    expect(ofOne[0].partition).toBe(ofOne[1].partition);
  });

  it('tells a message that is too large for its topic', async () => {
    await broker.createTopic('small', [{ name: 'max.message.bytes', value: '2000' }]);
    const { send, failure } = await sender('plain', { topic: 'small' });
    expect((await failure(storm('x'))).advice.isTooLarge).toBe(true);
    await send();
  });

  it('takes `notify test`', async () => {
    const folder = tempFolder(repository({}, { topic: 'tests' }));
    expect(await plumbline(['notify', 'test', 'bus', folder])).toMatchObject({ code: 0 });
    const records = await broker.follow('tests');
    await eventually(() =>
      expect(records.map(({ value }) => `${value.event} ${value.test}`)).toEqual([
        'raised true',
        'cleared true',
      ]),
    );
  });

  it('gets the chosen rows and fields as history has them, and none again after a restart or an edit', async () => {
    const publish = {
      rows: { topic: 'rows', groups: ['east'], targets: ['power'] },
      fields: { topic: 'fields', rules: ['t/pow*'] },
    };
    const sasl = { ...login('plain'), password: { secret: 'kafka' } };
    const secrets = `--secrets=${tempFolder({ kafka: 'right' })}`;
    const files = repository(
      { alarms: false },
      { brokers: [broker.brokers.secureLogin], tls: TRUST, sasl, publish },
    );
    const repo = Repo.create(files);
    const first = await startController(repo.folder, [secrets]);
    await postAmps(first.url, 1);
    await postAmps(first.url, 2, 'pdu2');
    await postAmps(first.url, 3, 'pdu1', 'spare');
    for (const kind of ['rows', 'fields']) {
      const name = `published_total{destination="bus",kind="${kind}"}`;
      await eventually(async () => expect(await first.metric(name)).toBeGreaterThan(0));
    }
    expect(await first.stop()).toBe(0);

    const onceFrom = Date.now();
    const once = await plumbline([
      'run',
      repo.folder,
      '--once',
      secrets,
      `--state=${first.state}`,
      '--receive-on=127.0.0.1',
    ]);
    expect(once.code).toBe(0);
    const onceTo = Date.now();
    const isLive = ({ time }) => Date.parse(time) < onceFrom || Date.parse(time) > onceTo;
    const second = await startController(repo.folder, [secrets], first.state);
    const revision = repo.commit({ 'all.yaml': files['all.yaml'].replaceAll('> 10', '> 20') });
    await eventually(async () => expect((await second.get('status')).revision).toBe(revision));
    await postAmps(second.url, 4);
    await postAmps(second.url, 5, 'pdu2');

    const [rows, fields] = await Promise.all([broker.follow('rows'), broker.follow('fields')]);
    const valuesOf = (records, device: string) =>
      records.filter(({ key }) => key === device).map(({ value }) => value);
    await eventually(async () => {
      const stored = (await second.get('history/rows?device=pdu1&target=power')).items;
      expect(stored.flatMap(({ values }) => values?.amps ?? [])).toEqual([1, 4]);
      expect(stored.every(isLive)).toBe(false);
      expect(rows.map(({ value }) => value)).toEqual(stored.filter(isLive));
      for (const device of ['pdu1', 'pdu2'])
        expect(valuesOf(fields, device)).toEqual(
          (await second.get(`history/fields?device=${device}&rule=t/power`)).items,
        );
    });
    expect(fields.map(({ value }) => value.fields.amps).sort()).toEqual([1, 2, 4, 5]);
    expect(await second.metric('published_total{destination="bus",kind="fields"}')).toBe(2);
  });

  it('gets a raise from a controller, and the clear and the fields that came while it was down', async () => {
    const kafka = { topic: 'live', publish: { fields: { topic: 'live-fields' } } };
    const controller = await startController(Repo.create(repository({ groupWait: '100ms' }, kafka)).folder);
    await postAmps(controller.url, 16);
    await eventually(async () =>
      expect(await controller.metric('published_total{destination="bus",kind="fields"}')).toBe(1),
    );
    await broker.whileDown(async () => {
      await postAmps(controller.url, 5);
      await eventually(() => expect(controller.output.stderr).toContain('fields cannot be published'));
    });
    const [notices, fields] = await Promise.all([broker.follow('live'), broker.follow('live-fields')]);
    // The pause between attempts may have grown to a minute.
    const patiently = (check: () => void) => vi.waitFor(check, { timeout: 90_000 });
    await patiently(() => {
      // An attempt that the kill cut short may be repeated, under the same id.
      const distinct = [...new Map(notices.map(({ value }) => [value.id, value])).values()];
      expect(distinct).toMatchObject([
        { event: 'raised', alarm: { message: 'a draws 16 A' } },
        { event: 'cleared', alarm: { closedReason: 'recovered' } },
      ]);
      expect(fields.map(({ value }) => value.fields.amps)).toEqual([16, 5]);
    });
    expect(await controller.stop()).toBe(0);
  }, 240_000);
});
