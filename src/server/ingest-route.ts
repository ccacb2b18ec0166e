import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { Type, type Static } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { Refusal } from '../access/refusal.js';
import { scopeOf } from '../access/scope.js';
import type { Monitor } from '../controller/monitor.js';
import { getOrCreate } from '../model/objects.js';
import { codeOf, UserError, messageOf } from '../model/problem.js';
import { closed } from '../model/schema.js';
import { quote } from '../model/text.js';
import { readBody, type Sent } from '../sensors/ingest/body.js';
import type { Mailbox } from '../sensors/ingest/inbox.js';
import type { Letter } from '../sensors/receiving/relay.js';
import { senderAddress } from '../sensors/receiving/senders.js';
import type { Station } from '../sensors/station.js';
import { decodeText } from '../source/encoding.js';
import { inTurns } from '../source/turns.js';

const LARGEST_BODY_BYTES = 16 * 1024 * 1024;
const LONGEST_IN_LINE = 256 * 1024;
const ROWS_WORTH_A_BATCH = 20;
const MOST_REASONS = 10;

const Query = closed({
  device: Type.Optional(
    Type.String({ description: 'The device of rows that name none, and of all line protocol.' }),
  ),
});
const Receipt = Type.Object({
  accepted: Type.Integer(),
  ignored: Type.Integer({ description: 'Rows that no rule takes. They are not stored.' }),
  reasons: Type.Array(Type.String(), { description: 'Why, for the first ten devices and topics.' }),
});

/** Those of a device that the caller may post to. To a limited caller, another group's device is not known. */
type MailboxesOf = (device: string) => Mailbox[];

export async function addIngestRoute(server: FastifyInstance, monitor: Monitor): Promise<void> {
  const { station } = monitor;
  let line: Promise<unknown> = Promise.resolve();
  await server.register((scope) => {
    // The body itself tells its format: senders label it in every way.
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
    scope.post<{ Querystring: Static<typeof Query>; Body: Buffer | undefined }>(
      '/api/v1/ingest',
      {
        bodyLimit: LARGEST_BODY_BYTES,
        config: { access: 'ingest', byGroup: true },
        schema: {
          summary: 'Send rows, as JSON or as Influx line protocol, to the rules with an ingest sensor',
          querystring: Query,
          response: { 200: Receipt },
        },
      },
      async ({ body, headers, query, ip, caller }) => {
        const text = await textOf(body ?? Buffer.alloc(0), headers['content-encoding']);
        // Told that no rule takes its rows, a sender would not try again.
        if (!monitor.isReceiving) throw new Refusal(503, 'no revision is running yet. Send it again.', 1);
        await monitor.collecting;
        const topics = scopeOf(caller, monitor.desired)?.ingestTopics;
        const mailboxesOf: MailboxesOf = (name) => {
          const all = station.inbox.of(name);
          return topics ? all.filter(({ device, topic }) => topics.get(device)?.has(topic)) : all;
        };
        const away = new Map<string, Letter[]>();
        function* take(): Generator<void, Static<typeof Receipt>> {
          const rows = yield* readAll(text, query.device, station, mailboxesOf);
          return yield* hand(rows, senderAddress(ip), station, mailboxesOf, away);
        }
        // In line, a burst of posts does not hold up other requests. A large one would hold up the line.
        const isLarge = text.length > LONGEST_IN_LINE;
        const taken = isLarge ? inTurns(take()) : line.then(() => inTurns(take()));
        if (!isLarge) line = taken.catch(() => undefined);
        const receipt = await taken;
        await passOn(away, station);
        return receipt;
      },
    );
    return Promise.resolve();
  });
}

async function textOf(body: Buffer, encoding = 'identity'): Promise<string> {
  if (encoding !== 'gzip' && encoding !== 'identity')
    throw new UserError(`the encoding ${quote(encoding)} is not known. Use gzip, or none.`);
  const decoded = decodeText(encoding === 'gzip' ? await inflate(body) : body);
  if ('problem' in decoded) throw new UserError(`line ${decoded.line}: ${decoded.problem}`);
  return decoded.text;
}

async function inflate(body: Buffer): Promise<Buffer> {
  try {
    return await promisify(gunzip)(body, { maxOutputLength: LARGEST_BODY_BYTES });
  } catch (error) {
    const isTooLarge = codeOf(error) === 'ERR_BUFFER_TOO_LARGE';
    throw new UserError(
      isTooLarge ? 'the body inflates to over 16 MiB. Send less at once.' : 'the body is not gzip.',
    );
  }
}

/** All or nothing, so that a sender can mend a request and send it again. */
function* readAll(
  text: string,
  device: string | undefined,
  station: Station,
  mailboxesOf: MailboxesOf,
): Generator<void, Sent[]> {
  const fault = (place: string, message: string): never => {
    station.countDrop('bad_packet', 1);
    throw new UserError(`${place}: ${message} No row was taken.`);
  };
  const isDevice = (name: string): boolean => mailboxesOf(name).length > 0;
  const rows: Sent[] = [];
  for (const row of readBody(text, { now: Date.now(), device, isDevice, fault })) {
    rows.push(row);
    yield;
  }
  return rows;
}

function* hand(
  rows: readonly Sent[],
  address: string,
  station: Station,
  mailboxesOf: MailboxesOf,
  away: Map<string, Letter[]>,
): Generator<void, Static<typeof Receipt>> {
  const reasons = new Set<string>();
  const counts = new Map<Mailbox, number>();
  for (const row of rows) {
    const { device, topic } = row;
    const mailboxes = mailboxesOf(device);
    const mailbox = mailboxes.find((each) => each.topic === topic);
    if (mailbox?.replica === undefined) mailbox?.take(row);
    else getOrCreate(away, mailbox.replica, () => []).push({ ...row, device: mailbox.device });
    if (mailbox) counts.set(mailbox, (counts.get(mailbox) ?? 0) + 1);
    else if (mailboxes.length > 0) station.countDrop('unmatched', 1);
    else station.strangers.note('ingest', address, device);
    if (!mailbox && reasons.size < MOST_REASONS)
      reasons.add(`no rule takes the topic ${quote(topic)} on a device ${quote(device)}`);
    yield;
  }
  let accepted = 0;
  for (const [mailbox, count] of counts) {
    accepted += count;
    // Else the timers of many would fire together.
    if (count >= ROWS_WORTH_A_BATCH) mailbox.flushEvents();
    yield;
  }
  return { accepted, ignored: rows.length - accepted, reasons: [...reasons] };
}

async function passOn(away: ReadonlyMap<string, Letter[]>, { relay }: Station): Promise<void> {
  try {
    await Promise.all([...away].map(async ([replica, letters]) => relay?.post(replica, letters)));
  } catch (error) {
    throw new Refusal(503, `some rows were not taken: ${messageOf(error)}. Send them all again.`, 1);
  }
}
