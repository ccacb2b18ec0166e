import Sqlite from 'better-sqlite3';
import { describe, expect, it, vi } from 'vitest';
import { DeliveryError } from '../../dist/notify/sender.js';
import { compile, device, doc, group, linkRule } from '../support/documents.js';
import { desk, destination, START } from './desk.js';

const FLEET = linkRule() + device('a', {}, { site: 'ams' }) + device('b') + group('g') + group('other');
const AT_ONCE = { groupWait: '0s' };
const ME = { by: 'noc' };

function refuse(error: Error) {
  return () => Promise.reject(error);
}

describe('the life of an alarm', () => {
  it('is one alarm for one cause, counted when it comes back', async () => {
    const d = await desk(FLEET + destination('hook'));
    const { id } = d.raise('x');
    d.raise('x');
    await d.pass(1);
    d.recover('x');
    await d.pass(1);
    d.raise('x');
    await d.pass(3);
    expect([...d.alarms.items()]).toMatchObject([{ id, count: 2, state: 'open', closedReason: null }]);
    expect(d.news()).toEqual(['raised x, cleared x, raised x']);
  });

  it('needs a new acknowledgement when it gets worse, and not when it gets milder', async () => {
    const d = await desk(FLEET + destination('hook', AT_ONCE));
    const alarm = d.raise('x');
    d.alarms.book.acknowledge(alarm, ME, Date.now());
    await d.pass();
    d.raise('x', { severity: 'minor' });
    await d.pass();
    expect(d.alarms.itemOf(alarm)).toMatchObject({ state: 'acknowledged', acknowledgedBy: 'noc' });
    d.raise('x');
    await d.pass();
    expect(d.alarms.itemOf(alarm)).toMatchObject({ state: 'open', count: 1 });
    expect(d.taken.map(({ notices }) => notices[0].previousSeverity)).toEqual([undefined, 'major', 'minor']);
    expect(d.news()).toEqual(['raised x', 'changed x', 'changed x']);
  });

  it('stays closed by hand until its fault gets worse, or ends and comes back', async () => {
    const d = await desk(FLEET + destination('hook', AT_ONCE));
    const alarm = d.raise('x', { severity: 'minor' });
    await d.pass();
    d.alarms.book.close(alarm, ME, Date.now());
    await d.restart();
    expect(d.raise('x', { severity: 'minor' }).closed.reason).toBe('manual');
    await d.pass();
    expect(d.raise('x').closed).toBeUndefined();
    await d.pass();
    d.alarms.book.close(d.raise('x'), ME, Date.now());
    d.recover('x');
    await d.pass();
    expect(d.raise('x')).toMatchObject({ closed: undefined, count: 3 });
    expect(d.news()).toEqual(['raised x', 'cleared x', 'raised x', 'cleared x']);
  });

  it('is quiet while shelved, but for the clear of a raise that went out', async () => {
    const d = await desk(FLEET + destination('hook', AT_ONCE));
    const alarm = d.raise('x');
    await d.pass();
    d.alarms.book.shelve(alarm, START + 30_000, ME, Date.now());
    for (const step of [d.recover, d.raise, d.recover, d.raise]) {
      step('x');
      await d.pass();
    }
    await d.restart();
    await d.pass(29);
    expect(d.alarms.item(alarm.id)).toMatchObject({ state: 'shelved', count: 3 });
    expect(d.news()).toEqual(['raised x', 'cleared x']);
    await d.pass(1);
    expect(d.news()).toEqual(['raised x']);
    expect((await d.alarms.eventsOf(alarm.id))[1]).toMatchObject({
      event: 'shelved',
      by: 'noc',
      time: START,
    });
  });

  it('is notified only if it outlasts a blackout', async () => {
    const d = await desk(
      FLEET +
        destination('hook', AT_ONCE) +
        doc('Schedule', 'works', { start: '2026-01-05T10:00:05', duration: '10s' }) +
        doc('Blackout', 'ams', { schedule: 'works', alarms: { selector: { matchLabels: { site: 'ams' } } } }),
    );
    d.raise('before');
    await d.pass(5);
    const { id } = d.raise('lasting');
    d.raise('brief');
    d.raise('elsewhere', { device: 'b' });
    await d.pass(1);
    d.recover('brief');
    d.recover('before');
    await d.pass(8);
    expect(d.alarms.item(id)).toMatchObject({ state: 'open', blackout: 'ams' });
    expect(d.news()).toEqual(['raised before', 'raised elsewhere', 'cleared before']);
    await d.pass(1);
    expect(d.news()).toEqual(['raised lasting']);
  });

  it('is forgotten 90 days after it closed', async () => {
    const d = await desk(FLEET);
    const [old, standing] = [d.raise('old'), d.raise('standing')];
    d.recover('old');
    await d.pass();
    await vi.advanceTimersByTimeAsync(91 * 86_400_000);
    await d.pass();
    await d.restart();
    expect([...d.alarms.items()].map(({ id }) => id)).toEqual([standing.id]);
    expect(await d.alarms.eventsOf(old.id)).toEqual([]);
  });
});

describe('filters', () => {
  it.each([
    [{ groups: ['other'] }, []],
    [{ groups: ['g'], severities: ['minor'] }, ['raised et-1']],
    [{ rules: ['interfaces/*'], devices: ['a'] }, ['raised xe-0']],
    [{ keys: { name: 'et-*' }, triggers: ['link'] }, ['raised et-1']],
    [{ types: ['unreachable'] }, []],
    [false, []],
  ])('%j', async (alarms, news) => {
    const d = await desk(FLEET + destination('hook', { ...AT_ONCE, alarms }));
    d.raise('xe-0');
    d.raise('et-1', { device: 'b', severity: 'minor' });
    await d.pass();
    expect(d.news()).toEqual(news);
  });

  it('do not keep a clear from whoever got the raise', async () => {
    const d = await desk(FLEET + destination('hook', AT_ONCE));
    d.raise('x');
    await d.pass();
    await d.apply(FLEET + destination('hook', { ...AT_ONCE, alarms: false }) + destination('new', AT_ONCE));
    await d.pass();
    d.recover('x');
    await d.pass();
    expect([d.news(), d.news('new')]).toEqual(Array(2).fill(['raised x', 'cleared x']));
  });

  it.each([
    [{ keys: { nmae: 'x' } }, 'no rule has the key "nmae". Did you mean "name"?'],
    [{ selector: { matchLabels: { site: 'lon' } } }, 'its selector picks no device'],
    [{ types: ['unreachable'], rules: ['*'] }, 'only those of the type "status" have a rule'],
    [{ types: ['disk'], groups: ['g'] }, 'have no group or device'],
  ])('warn where nothing can meet %j', async (alarms, message) => {
    const { messages } = await compile({ 'a.yaml': FLEET + destination('hook', { alarms }) });
    expect(messages).toEqual([expect.stringContaining(message)]);
  });

  it('warn of a blackout that never ends', async () => {
    const endless = doc('Schedule', 's', { start: '2026-01-05' }) + doc('Blackout', 'b', { schedule: 's' });
    expect((await compile({ 'a.yaml': endless })).messages).toEqual([expect.stringContaining('never ends')]);
  });

  it('are checked for names that lead nowhere', async () => {
    const alarms = { groups: ['othr'], rules: ['interface/*'], triggers: ['lnk'] };
    const { messages } = await compile({
      'a.yaml': FLEET + destination('hook', { alarms, groupWait: '2h' }),
    });
    expect(messages).toEqual([
      expect.stringContaining('group "othr" does not exist. Did you mean "other"?'),
      expect.stringContaining('no rule matches "interface/*"'),
      expect.stringContaining('no rule has the trigger "lnk". Did you mean "link"?'),
      expect.stringContaining('"groupWait" must be 1h or less'),
    ]);
  });
});

describe('the outbox', () => {
  it('groups what comes within the wait, by what the destination says', async () => {
    const d = await desk(FLEET + destination('hook') + destination('each', { groupBy: ['device'] }));
    d.raise('1');
    await d.pass(4);
    d.raise('2', { device: 'b' });
    d.raise('3');
    expect(d.taken).toEqual([]);
    await d.pass(5);
    expect(d.news()).toEqual(['raised 1, raised 2, raised 3']);
    expect(d.news('each')).toEqual(['raised 1, raised 3', 'raised 2']);
  });

  it('keeps to the rate limit by making messages larger', async () => {
    const rateLimit = { messages: 2, per: '10s' };
    const d = await desk(FLEET + destination('hook', { ...AT_ONCE, rateLimit, groupBy: ['device'] }));
    for (const name of '12345') {
      d.raise(name, { device: name });
      await d.pass(1);
    }
    await d.pass(10);
    expect(d.attempts.map(({ at }) => at)).toEqual([0, 1, 10]);
    expect(d.news()).toEqual(['raised 1', 'raised 2', 'raised 3, raised 4, raised 5']);
  });

  it('retries the same message with backoff, across a restart, and keeps the order', async () => {
    const d = await desk(FLEET + destination('hook', AT_ONCE));
    d.answer = refuse(new Error('refused'));
    d.raise('x');
    await d.pass(1);
    d.recover('x');
    await d.pass(200);
    const gaps = d.attempts.slice(1).map(({ at }, index) => at - d.attempts[index].at);
    expect(gaps.slice(0, 2)).toEqual([1, 2]);
    expect(gaps.at(-1)).toBeGreaterThanOrEqual(45);
    expect(Math.max(...gaps)).toBeLessThanOrEqual(60);
    await d.restart();
    d.answer = () => undefined;
    await d.pass();
    const repeats = d.attempts.slice(0, -1).map(({ id, notices }) => JSON.stringify([id, notices]));
    expect(new Set(repeats).size).toBe(1);
    expect(d.news()).toEqual(['raised x', 'cleared x']);
  });

  it('honours Retry-After, across a restart', async () => {
    const d = await desk(FLEET + destination('hook', AT_ONCE));
    d.answer = refuse(new DeliveryError('HTTP 429', { retryAfterMs: 20_000 }));
    d.raise('x');
    await d.pass(2);
    d.answer = () => undefined;
    await d.restart();
    await d.pass(30);
    expect(d.attempts.map(({ at }) => at)).toEqual([0, 20]);
  });

  it('lets no destination that hangs delay another, and gives up the attempt but not the message', async () => {
    const d = await desk(FLEET + destination('slow', AT_ONCE) + destination('hook', AT_ONCE));
    d.answer = ({ destination }) => destination === 'slow' && new Promise(() => undefined);
    d.raise('x');
    await d.pass();
    expect(d.news()).toEqual(['raised x']);
    d.answer = () => undefined;
    await d.pass(29);
    expect(d.news('slow')).toEqual([]);
    await d.pass(2);
    expect(d.news('slow')).toEqual(['raised x']);
  });

  it('splits a message that is too large', async () => {
    const d = await desk(FLEET + destination('hook', AT_ONCE));
    d.answer = ({ notices }) =>
      notices.length > 2 && Promise.reject(new DeliveryError('HTTP 413', { isTooLarge: true }));
    for (const name of '12345') d.raise(name);
    await d.pass();
    await d.restart();
    await d.pass();
    expect(d.news()).toEqual(['raised 1, raised 2', 'raised 3, raised 4', 'raised 5']);
  });

  it('cuts a key that no receiver would take', async () => {
    const d = await desk(FLEET + destination('hook', AT_ONCE));
    d.raise('x'.repeat(200_000));
    await d.pass();
    expect(d.news()).toEqual([`raised ${'x'.repeat(1999)}…`]);
  });

  it('reminds a receiver that forgets, each minute', async () => {
    const d = await desk(FLEET + destination('hook', AT_ONCE));
    d.raise('x');
    d.raise('y');
    await d.pass(1);
    d.recover('y');
    await d.pass(60);
    expect(d.refreshes).toEqual(['hook: x,y', 'hook: x']);
  });

  it('counts what a removed destination never got', async () => {
    const d = await desk(FLEET + destination('hook'));
    d.raise('x');
    await d.pass();
    await d.apply(FLEET);
    await d.pass();
    await d.restart();
    await d.pass(5);
    expect([d.drops, d.attempts]).toEqual([['hook 1 removed'], []]);
  });

  it('goes on in memory while the disk takes nothing, and catches up after', async () => {
    const d = await desk(FLEET + destination('hook', AT_ONCE));
    const other = new Sqlite(`${d.folder}/alarms.db`);
    other.exec(
      "CREATE TRIGGER refuse BEFORE INSERT ON events BEGIN SELECT RAISE(FAIL, 'database or disk is full'); END",
    );
    const { id } = d.raise('x');
    await d.pass(3);
    expect(d.alarms.writeFailure).toBe('database or disk is full');
    expect(await d.alarms.eventsOf(id)).toMatchObject([{ event: 'raised' }]);
    other.exec('DROP TRIGGER refuse').close();
    await d.pass(3);
    expect(d.alarms.writeFailure).toBeUndefined();
    await d.restart();
    await d.pass();
    d.recover('x');
    await d.pass();
    expect(d.news()).toEqual(['raised x', 'cleared x']);
    expect(await d.alarms.eventsOf(id)).toMatchObject([{ event: 'raised' }, { event: 'closed' }]);
  });
});
