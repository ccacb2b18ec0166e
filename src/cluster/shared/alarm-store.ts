import { addEvent, replaceOutboxes, saveAlarm, STATEMENTS, type Command } from '../../alarms/commands.js';
import {
  openedWith,
  OPENING_QUERIES,
  storedEvents,
  type AlarmStore,
  type OpenedAlarms,
} from '../../alarms/storage.js';
import { getOrCreate } from '../../model/objects.js';
import { inTurns } from '../../source/turns.js';
import type { Query, SharedDatabase } from './database.js';

type Statement = keyof typeof STATEMENTS;
type Values = (string | number | undefined)[];

/** What the next leader must know. `keys` is how many of a table's first columns are its key. */
const TABLES = {
  alarms: { keys: 1, columns: { place: 'bigint', data: 'text' } },
  events: {
    keys: 1,
    columns: {
      id: 'bigint',
      alarm: 'text',
      time: 'bigint',
      event: 'text',
      severity: 'text',
      actor: 'text',
      text: 'text',
    },
  },
  notices: { keys: 1, columns: { place: 'bigint', destination: 'text', data: 'text' } },
  messages: { keys: 1, columns: { destination: 'text', id: 'text', not_before: 'bigint', places: 'text' } },
  delivered: { keys: 2, columns: { destination: 'text', alarm: 'text', severity: 'text' } },
};
type Table = keyof typeof TABLES;

/** The statements about one row, which are gathered. The others are sent as they are. */
const OF_A_ROW: Partial<Record<Statement, { table: Table; isKept: boolean }>> = {
  putAlarm: { table: 'alarms', isKept: true },
  dropAlarm: { table: 'alarms', isKept: false },
  addEvent: { table: 'events', isKept: true },
  putNotice: { table: 'notices', isKept: true },
  dropNotice: { table: 'notices', isKept: false },
  putMessage: { table: 'messages', isKept: true },
  dropMessage: { table: 'messages', isKept: false },
  putDelivered: { table: 'delivered', isKept: true },
  dropDelivered: { table: 'delivered', isKept: false },
};
const ROWS_AT_ONCE = 1000;

type Request = [sql: string, values: unknown[]];

/** The alarms in PostgreSQL, for the leader of one term. */
class SharedAlarmStore implements AlarmStore {
  constructor(
    private readonly database: SharedDatabase,
    private readonly term: number,
  ) {}

  async write(parts: Iterable<Iterable<Command>>): Promise<void> {
    const requests = await inTurns(requestsOf(parts));
    await this.database.write(this.term, async (query: Query) => {
      for (const [sql, values] of requests) await query(sql, values);
    });
  }

  read<Row>(sql: string, ...values: (string | number)[]): Promise<Row[]> {
    return this.database.query(numbered(sql), values);
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}

export async function openSharedAlarms(database: SharedDatabase, term: number): Promise<OpenedAlarms> {
  const { query } = database;
  return openedWith(new SharedAlarmStore(database, term), {
    alarms: await query(OPENING_QUERIES.alarms),
    events: await query(OPENING_QUERIES.events),
    delivered: await query(OPENING_QUERIES.delivered),
    notices: await query(OPENING_QUERIES.notices),
    messages: await query(OPENING_QUERIES.messages),
  });
}

/** For a controller that ran alone, and now starts a cluster. */
export async function copyAlarms(from: OpenedAlarms, to: AlarmStore): Promise<void> {
  const events: Command[] = [];
  for await (const event of storedEvents(from.store, 0, Number.MAX_SAFE_INTEGER))
    events.push(addEvent(event));
  const alarms = from.alarms.map((alarm) => saveAlarm(alarm, true));
  await to.write([...alarms, events, ...replaceOutboxes(from.outboxes)]);
}

/** A round trip for each row would take a storm many seconds. Of the changes to one row, the last counts. */
function* requestsOf(parts: Iterable<Iterable<Command>>): Generator<void, Request[]> {
  const requests: Request[] = [];
  const gathered = new Map<Table, Map<string, { values: Values; isKept: boolean }>>();
  const droppedEvents: Values = [];
  const flush = (): void => {
    for (const [table, changes] of gathered) {
      const rows = (wanted: boolean): Values[] =>
        [...changes.values()].filter(({ isKept }) => isKept === wanted).map(({ values }) => values);
      requests.push(...inChunks(deleting(table), rows(false)), ...inChunks(upserting(table), rows(true)));
    }
    gathered.clear();
  };
  for (const part of parts) {
    for (const [name, ...values] of part) {
      const { table, isKept = false } = OF_A_ROW[name] ?? {};
      if (table !== undefined) {
        const key = JSON.stringify(values.slice(0, TABLES[table].keys));
        getOrCreate(gathered, table, () => new Map()).set(key, { values, isKept });
      } else if (name === 'dropEvents') {
        droppedEvents.push(values[0]);
      } else {
        flush();
        requests.push([numbered(STATEMENTS[name]), values]);
      }
      yield;
    }
  }
  flush();
  // First, since an alarm that was forgotten may have been raised anew.
  if (droppedEvents.length > 0)
    requests.unshift(['DELETE FROM events WHERE alarm = ANY($1)', [droppedEvents]]);
  return requests;
}

function upserting(table: Table): string {
  const { keys, columns } = TABLES[table];
  const names = Object.keys(columns);
  const updates = names.slice(keys).map((name) => `${name} = excluded.${name}`);
  return `INSERT INTO ${table} SELECT * FROM ${unnesting(Object.values(columns))}
          ON CONFLICT (${names.slice(0, keys).join()}) DO UPDATE SET ${updates.join()}`;
}

function deleting(table: Table): string {
  const { keys, columns } = TABLES[table];
  const names = Object.keys(columns).slice(0, keys);
  return `DELETE FROM ${table} WHERE (${names.join()}) IN (SELECT * FROM ${unnesting(Object.values(columns).slice(0, keys))})`;
}

function unnesting(types: readonly string[]): string {
  return `unnest(${types.map((type, position) => `$${position + 1}::${type}[]`).join()})`;
}

/** Each request has an array for each column. */
function inChunks(sql: string, rows: readonly Values[]): Request[] {
  const requests: Request[] = [];
  for (let start = 0; start < rows.length; start += ROWS_AT_ONCE) {
    const chunk = rows.slice(start, start + ROWS_AT_ONCE);
    requests.push([sql, (chunk[0] ?? []).map((_value, column) => chunk.map((row) => storable(row[column])))]);
  }
  return requests;
}

/** PostgreSQL refuses a NUL in text, and a device can send one. In JSON it is spelt out already. */
function storable(value: Values[number]): string | number | null {
  if (typeof value === 'string') return value.replaceAll('\0', '\ufffd');
  return value === undefined ? null : Math.round(value);
}

function numbered(sql: string): string {
  let count = 0;
  return sql.replaceAll('?', () => `$${++count}`);
}
