import { onTestFinished, vi } from 'vitest';
// From the build, since its thread runs a file of its own.
import { Alarms } from '../../dist/alarms/alarms.js';
import { openAlarmFile } from '../../dist/alarms/store.js';
import type { Severity } from '../../src/model/alarm.js';
import type { Message } from '../../src/notify/sender.js';
import { desiredOf, doc } from '../support/documents.js';
import { tempFolder } from '../support/folders.js';

export const START = Date.parse('2026-01-05T10:00:00Z');

export function destination(name: string, spec: object = {}) {
  return doc('Destination', name, { webhook: { url: 'http://127.0.0.1:9/' }, ...spec });
}

interface About {
  device?: string;
  rule?: string;
  trigger?: string;
  severity?: Severity;
}

/** Alarms on a virtual clock, with senders that only take notes. Faults are given by hand. */
export async function desk(text: string) {
  vi.useFakeTimers({ toFake: ['Date', 'performance', 'setTimeout', 'clearTimeout'], now: START });
  const folder = tempFolder();
  let policy = (await desiredOf({ 'all.yaml': text })).alarms;
  const open = () =>
    new Alarms({
      ...openAlarmFile(folder),
      rules: {
        rows: (rule, device) =>
          self.rows
            .filter((row) => row.rule === rule && (device ?? row.device) === row.device)
            .map((row) => ({ device: row.device, rule, field: (name) => row[name] })),
        rowOf: ({ device, rule, keys }) => ({ device, rule, field: (name) => keys[name] }),
        samplesDue: () => self.samplesDue,
        recoveryMs: () => 20_000,
      },
      openSender: async ({ name }) => ({
        async send(message) {
          self.attempts.push({ ...message, at: (Date.now() - START) / 1000 });
          await self.answer(message);
          self.taken.push(message);
        },
        refresh: async (alarms) =>
          void self.refreshes.push(`${name}: ${alarms.map(({ keys }) => keys.name)}`),
      }),
      beforeWrite() {},
      onLostEvent() {},
      onAttempt() {},
      onDrop: (name, count, why) => void self.drops.push(`${name} ${count} ${why}`),
    });
  const subjectOf = (keys: string | Record<string, string>, about: About) => {
    const { device = 'a', rule = 'interfaces/link-state', trigger = 'link' } = about;
    const named = typeof keys === 'string' ? { name: keys } : keys;
    return { type: 'status', group: 'g', instance: 'p', device, rule, trigger, keys: named } as const;
  };
  const self = {
    folder,
    alarms: undefined as Alarms,
    attempts: [] as (Message & { at: number })[],
    taken: [] as Message[],
    refreshes: [] as string[],
    drops: [] as string[],
    rows: [] as Record<string, string>[],
    samplesDue: [] as number[],
    answer: (() => undefined) as (message: Message) => unknown,
    raise(keys: string | Record<string, string>, about: About = {}) {
      const { severity = 'major' } = about;
      const fault = { severity, message: 'down', groups: ['g'], revision: 'r1', sampledAt: Date.now() };
      return self.alarms.book.raise(subjectOf(keys, about), 'source', fault, Date.now());
    },
    recover(keys: string | Record<string, string>, about: About = {}) {
      self.alarms.book.end(self.alarms.book.find(subjectOf(keys, about)), 'recovered', Date.now());
    },
    async apply(next: string) {
      policy = (await desiredOf({ 'all.yaml': next })).alarms;
    },
    /** A pass now, and one after each second. */
    async pass(seconds = 0) {
      for (let second = 0; second <= seconds; second++) {
        if (second > 0) await vi.advanceTimersByTimeAsync(1000);
        await self.alarms.dispatch(policy);
        // Each message waits for one write, and the answer comes at once.
        for (let seen = -1; seen !== self.attempts.length;) {
          seen = self.attempts.length;
          await new Promise(setImmediate);
          await self.alarms.flush();
          await new Promise(setImmediate);
        }
      }
    },
    async restart() {
      await self.alarms.close();
      self.alarms = open();
    },
    /** What a destination has taken since this was last asked, a message in each item. */
    news(name = 'hook') {
      const messages = self.taken.filter((message) => message.destination === name);
      self.taken = self.taken.filter((message) => message.destination !== name);
      return messages.map(({ notices }) =>
        notices.map(({ event, alarm }) => `${event} ${Object.values(alarm.keys)}`).join(', '),
      );
    },
  };
  self.alarms = open();
  onTestFinished(async () => {
    await self.alarms.close();
    vi.useRealTimers();
  });
  return self;
}
