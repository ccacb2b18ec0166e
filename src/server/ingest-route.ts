import { setImmediate } from 'node:timers/promises';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { Type, type Static } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { scopeOf } from '../access/scope.js';
import type { Monitor } from '../controller/monitor.js';
import { codeOf, UserError } from '../model/problem.js';
import { closed } from '../model/schema.js';
import { quote } from '../model/text.js';
import { readBody, type Sent } from '../sensors/ingest/body.js';
import type { Mailbox } from '../sensors/ingest/inbox.js';
import { senderAddress } from '../sensors/receiving/senders.js';
import type { Station } from '../sensors/station.js';
import { decodeText } from '../source/encoding.js';
import { Turns } from '../source/turns.js';

const LARGEST_BODY_BYTES = 16 * 1024 * 1024;
const MOST_REASONS = 10;
const TURN_MS = 2;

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
  // One post starts in each round of the event loop, so that a burst of them does not hold up other requests.
  let lastStart = Promise.resolve();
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
        lastStart = lastStart.then(() => setImmediate());
        await lastStart;
        const text = await textOf(body ?? Buffer.alloc(0), headers['content-encoding']);
        const topics = scopeOf(caller, monitor.desired)?.ingestTopics;
        const mailboxesOf: MailboxesOf = (name) => {
          const all = station.inbox.of(name);
          return topics ? all.filter(({ device, topic }) => topics.get(device)?.has(topic)) : all;
        };
        const rows = await readAll(text, query.device, station, mailboxesOf);
        return hand(rows, senderAddress(ip), station, mailboxesOf);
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
async function readAll(
  text: string,
  device: string | undefined,
  station: Station,
  mailboxesOf: MailboxesOf,
): Promise<Sent[]> {
  const fault = (place: string, message: string): never => {
    station.countDrop('bad_packet', 1);
    throw new UserError(`${place}: ${message} No row was taken.`);
  };
  const isDevice = (name: string): boolean => mailboxesOf(name).length > 0;
  const rows: Sent[] = [];
  const turns = new Turns(TURN_MS);
  for (const row of readBody(text, { now: Date.now(), device, isDevice, fault })) {
    rows.push(row);
    if (turns.isOver) await turns.next();
  }
  return rows;
}

async function hand(
  rows: readonly Sent[],
  address: string,
  station: Station,
  mailboxesOf: MailboxesOf,
): Promise<Static<typeof Receipt>> {
  const reasons = new Set<string>();
  const turns = new Turns(TURN_MS);
  let accepted = 0;
  for (const row of rows) {
    const { device, topic } = row;
    const mailboxes = mailboxesOf(device);
    const mailbox = mailboxes.find((each) => each.topic === topic);
    mailbox?.take(row);
    if (mailbox) accepted += 1;
    else if (mailboxes.length > 0) station.countDrop('unmatched', 1);
    else station.strangers.note('ingest', address, device);
    if (!mailbox && reasons.size < MOST_REASONS)
      reasons.add(`no rule takes the topic ${quote(topic)} on a device ${quote(device)}`);
    if (turns.isOver) await turns.next();
  }
  return { accepted, ignored: rows.length - accepted, reasons: [...reasons] };
}
