import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { codeOf, messageOf, UserError } from '../../model/problem.js';
import { printable } from '../../model/text.js';

const CONNECT_MS = 5000;
const QUERY_MS = 30_000;
/** A leader that freezes in a transaction must not keep the next from its term. */
const IDLE_IN_TRANSACTION_MS = 10_000;
const MOST_CONNECTIONS = 5;

/** Step N takes the schema from format N to N + 1. A released step never changes; a new one is added. */
const MIGRATIONS = [
  `CREATE TABLE cluster (
     format integer NOT NULL, key bytea NOT NULL,
     term integer NOT NULL DEFAULT 0, address text, generation bigint NOT NULL DEFAULT 0
   );
   CREATE TABLE applied (name text PRIMARY KEY, id text, content bytea, generation bigint NOT NULL);
   CREATE INDEX ON applied (generation);
   CREATE TABLE files (path text PRIMARY KEY, content bytea NOT NULL);
   CREATE TABLE host_keys (name text PRIMARY KEY, fingerprint text NOT NULL);
   CREATE TABLE alarms (place bigint PRIMARY KEY, data text NOT NULL);
   CREATE TABLE events (
     id bigint PRIMARY KEY, alarm text NOT NULL, time bigint NOT NULL,
     event text NOT NULL, severity text NOT NULL, actor text, text text
   );
   CREATE INDEX ON events (alarm);
   CREATE TABLE notices (place bigint PRIMARY KEY, destination text NOT NULL, data text NOT NULL);
   CREATE TABLE messages (destination text PRIMARY KEY, id text NOT NULL, not_before bigint NOT NULL, places text NOT NULL);
   CREATE TABLE delivered (destination text, alarm text, severity text NOT NULL, PRIMARY KEY (destination, alarm));`,
];

export type Query = <Row>(sql: string, values?: unknown[]) => Promise<Row[]>;

/** Who leads, as the database has it. */
export interface Lead {
  /** Moves with each new leader. Only the latest may write. */
  term: number;
  /** Null while there is none. */
  address: string | null;
  /** Moves with each change of the applied revision. */
  generation: number;
}

/** It cannot be used now, but may be later. */
export class DatabaseError extends UserError {}

/** The PostgreSQL schema of one cluster. */
export class SharedDatabase {
  private readonly pool: pg.Pool;
  private readonly schema: string;

  constructor(url: string, cluster: string) {
    if (!/^postgres(?:ql)?:\/\//.test(url) || !URL.canParse(url))
      throw new UserError(
        'the secret "postgres-url" must be a URL such as postgres://USER:PASSWORD@HOST/DATABASE.',
      );
    this.schema = pg.escapeIdentifier(`plumbline_${cluster.replaceAll('-', '_')}`);
    const types = new pg.TypeOverrides();
    // Times and counts, all far below 2^53.
    types.setTypeParser(pg.types.builtins.INT8, Number);
    this.pool = new pg.Pool({
      connectionString: url,
      types,
      max: MOST_CONNECTIONS,
      connectionTimeoutMillis: CONNECT_MS,
      query_timeout: QUERY_MS,
      keepAlive: true,
      application_name: 'plumbline',
    });
    // A connection that breaks while idle is dropped, and the next query says what is wrong.
    this.pool.on('error', () => undefined);
  }

  /** Brings the schema to the present format. Gives the key by which replicas know each other. */
  open(): Promise<Buffer> {
    return this.transaction(async (query) => {
      await query('SELECT pg_advisory_xact_lock(hashtext($1))', [this.schema]);
      const [found] = await query<{ schema: boolean; tables: boolean }>(
        `SELECT to_regnamespace($1) IS NOT NULL AS schema, to_regclass($1 || '.cluster') IS NOT NULL AS tables`,
        [this.schema],
      );
      if (!found?.schema) await query(`CREATE SCHEMA ${this.schema}`);
      const [row] = found?.tables
        ? await query<{ format: number; key: Buffer }>('SELECT * FROM cluster')
        : [];
      const { format = 0, key = randomBytes(32) } = row ?? {};
      if (format > MIGRATIONS.length)
        throw new UserError(
          `the database has format ${format}, and this release reads up to ${MIGRATIONS.length}. Upgrade Plumbline.`,
        );
      for (const step of MIGRATIONS.slice(format)) await query(step);
      if (!row) await query('INSERT INTO cluster (format, key) VALUES ($1, $2)', [MIGRATIONS.length, key]);
      else if (format < MIGRATIONS.length) await query('UPDATE cluster SET format = $1', [MIGRATIONS.length]);
      return key;
    });
  }

  readonly query: Query = (sql, values) => this.transaction((query) => query(sql, values));

  async lead(): Promise<Lead> {
    return only(await this.query<Lead>('SELECT term, address, generation FROM cluster'));
  }

  /** Starts a new term. From now on no earlier leader can write. */
  async claim(address: string): Promise<Lead> {
    const sql = 'UPDATE cluster SET term = term + 1, address = $1 RETURNING term, address, generation';
    return only(await this.query<Lead>(sql, [address]));
  }

  async resign(term: number): Promise<void> {
    await this.query('UPDATE cluster SET address = NULL WHERE term = $1', [term]);
  }

  /** One transaction, which counts only if `term` is still the latest. */
  write<Result>(term: number, work: (query: Query) => Promise<Result>): Promise<Result> {
    return this.transaction(async (query) => {
      // The lock makes a claim wait for this write, so that the next leader reads it.
      const held = await query('SELECT 1 FROM cluster WHERE term = $1 FOR UPDATE', [term]);
      if (held.length === 0) throw new DatabaseError('another replica leads now');
      return work(query);
    });
  }

  async shareHostKey(name: string, fingerprint: string): Promise<string> {
    const sql = `INSERT INTO host_keys VALUES ($1, $2)
                 ON CONFLICT (name) DO UPDATE SET name = excluded.name RETURNING fingerprint`;
    return only(await this.query<{ fingerprint: string }>(sql, [name, fingerprint])).fingerprint;
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  /** Its settings are local to the transaction, so a pooler in between does no harm. */
  private async transaction<Result>(work: (query: Query) => Promise<Result>): Promise<Result> {
    const client = await this.pool.connect().catch(explain);
    const ignore = (): void => undefined;
    const query: Query = async <Row>(sql: string, values?: unknown[]) =>
      (await client.query(sql, values).catch(explain)).rows as Row[];
    let isSound = false;
    client.on('error', ignore);
    try {
      await query(`BEGIN; SET LOCAL search_path = ${this.schema};
                   SET LOCAL idle_in_transaction_session_timeout = ${IDLE_IN_TRANSACTION_MS}`);
      const result = await work(query);
      await query('COMMIT');
      isSound = true;
      return result;
    } finally {
      if (isSound) client.off('error', ignore);
      // Ending the connection rolls back, even where the server no longer answers.
      client.release(!isSound);
    }
  }
}

function only<Row>([row]: Row[]): Row {
  if (row === undefined)
    throw new DatabaseError('PostgreSQL has lost the row of the cluster. Restart every replica.');
  return row;
}

function explain(error: unknown): never {
  const cause = printable(messageOf(error) || String(codeOf(error)));
  throw new DatabaseError(`PostgreSQL cannot be used (${cause})`);
}
