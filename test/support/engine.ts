import { RuleInstance } from '../../src/rules/instance.js';
import { compile, doc } from './documents.js';

export const POLLED = { netconf: { file: 'f', table: 't' }, frequency: '10s' };
export const STREAMED = { ingest: { topic: 't' }, frequency: '10s' };
export const EVENTS = { ingest: { topic: 't' } };

export function compileRule(spec: object, sensor: object = POLLED) {
  return compile({
    'rule.yaml': doc('Rule', 'r', { topic: 't', sensors: { s: sensor }, ...spec }),
    'test.yaml': doc('RuleTest', 'x', { rule: 't/r', samples: [], expect: [{ at: '0s', color: 'none' }] }),
  });
}

/** A rule on the production engine. Times are in seconds. */
export async function engine(spec: object, sensor: object = POLLED) {
  const { tests, messages } = await compileRule(spec, sensor);
  const { program } = tests[0];
  if (!program) throw new Error(messages.join('\n'));
  const instance = new RuleInstance(program);
  const rowsOf = (rows) => rows.map((row) => new Map(Object.entries(row)));
  const driver = {
    instance,
    poll(seconds: number, ...rows: object[]) {
      instance.take({ type: 'rows', time: seconds * 1000, rows: rowsOf(rows) });
      return driver;
    },
    event(seconds: number, type: 'failed' | 'restart' | 'delete', ...rows: object[]) {
      instance.take({ type, time: seconds * 1000, reason: 'timeout', rows: rowsOf(rows) });
      return driver;
    },
    at(seconds: number) {
      instance.advance(seconds * 1000);
      return driver;
    },
    field: (name: string, ...keys: string[]) => instance.fieldsOf(keys)?.get(name),
    get status() {
      return instance.statuses()[0];
    },
    get color() {
      return instance.statuses()[0]?.color ?? 'none';
    },
  };
  return driver;
}

/** Red where `when` is true, green where it is false, and gray where it is unknown. */
export function redWhen(when: string | string[], trigger: object = {}) {
  const terms = [
    { name: 'bad', when, then: { color: 'red' } },
    { name: 'good', then: { color: 'green' } },
  ];
  return { triggers: { t: { terms, ...trigger } } };
}
