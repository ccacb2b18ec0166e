import { Type, type Static, type TObject } from '@sinclair/typebox';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { maySee, type Caller } from '../access/caller.js';
import { Refusal } from '../access/refusal.js';
import type { Alarm } from '../alarms/alarm.js';
import type { Alarms } from '../alarms/alarms.js';
import type { Remark } from '../alarms/book.js';
import { queryAlarms } from '../alarms/query.js';
import {
  ALARM_STATES,
  type AlarmDetail,
  type AlarmItem,
  type AlarmState,
  type DestinationItem,
} from '../model/alarm.js';
import { durationMs, formatTime, parseDuration } from '../model/duration.js';
import { UserError } from '../model/problem.js';
import { closed } from '../model/schema.js';
import { quote } from '../model/text.js';
import { AlarmDetailShape, AlarmShape, alarmType, DestinationShape, severity } from './alarm-shapes.js';
import { filter } from './filters.js';
import { decodeCursor, encodeCursor, pageOf, pageQuery } from './paging.js';
import { color } from './shapes.js';

const LONGEST_SHELVING_MS = durationMs('365d');

const AlarmsQuery = closed({
  state: Type.Optional(
    Type.String({ description: `Only these states, with commas between: ${ALARM_STATES.join(', ')}.` }),
  ),
  severity: Type.Optional(severity),
  type: Type.Optional(alarmType),
  color: Type.Optional(color),
  device: filter('device'),
  group: filter('group'),
  instance: filter('playbook instance'),
  rule: filter('rule, as topic/name'),
  trigger: filter('trigger'),
  causedBy: Type.Optional(Type.String({ description: 'Only those folded under this alarm.' })),
  search: Type.Optional(Type.String({ description: 'Only those with this text in their names or message.' })),
  ...pageQuery,
});

const params = closed({ id: Type.String({ description: "The alarm's id." }) });
const comment = Type.String({ pattern: '\\S', maxLength: 4000, description: 'For the record.' });
const RemarkBody = closed({ comment: Type.Optional(comment) });
const ShelveBody = closed({
  ...RemarkBody.properties,
  until: Type.Optional(Type.String({ format: 'date-time', description: 'When it comes back.' })),
  for: Type.Optional(Type.String({ description: 'In place of `until`: how long from now, such as `4h`.' })),
});

interface Action {
  Params: Static<typeof params>;
  Body: Static<typeof ShelveBody>;
}
type ActionRequest = FastifyRequest<Action>;

export function addAlarmRoutes(server: FastifyInstance, alarms: Alarms): void {
  const { book } = alarms;
  const config = { access: 'viewer', byGroup: true } as const;
  const page = pageOf(AlarmShape, 'Alarms, closed ones too, in the order in which they were first raised.');
  server.get<{ Querystring: Static<typeof AlarmsQuery> }>(
    '/api/v1/alarms',
    { config, schema: { summary: 'Alarms', querystring: AlarmsQuery, response: { 200: page } } },
    ({ query, caller }) => {
      const { items, next } = queryAlarms(alarms, {
        ...query,
        states: query.state?.split(',').map(parseState),
        isVisible: ({ groups }) => maySee(caller, groups),
        after: decodeCursor(Type.Integer(), query.cursor) ?? 0,
      });
      return { items: items.map((item) => asSeenBy(caller, item)), next: encodeCursor(next) };
    },
  );

  const response = { 200: AlarmDetailShape };
  server.get<{ Params: Static<typeof params> }>(
    '/api/v1/alarms/:id',
    { config, schema: { summary: 'An alarm and its events', params, response } },
    async (request) => asSeenBy(request.caller, await detailOf(alarms, alarmOf(alarms, request))),
  );

  const addAction = (
    name: string,
    summary: string,
    body: TObject,
    act: (alarm: Alarm, remark: Remark, now: number, request: ActionRequest) => void,
  ): void => {
    const options = {
      config: { ...config, access: 'operator' },
      schema: { summary, params, body, response },
      preValidation: (request: FastifyRequest) => Promise.resolve(void (request.body ??= {})),
    } as const;
    server.post<Action>(`/api/v1/alarms/:id/${name}`, options, async (request) => {
      const alarm = alarmOf(alarms, request);
      act(alarm, { by: request.caller.name, text: request.body.comment }, Date.now(), request);
      await alarms.flush();
      return asSeenBy(request.caller, await detailOf(alarms, alarm));
    });
  };
  addAction('acknowledge', 'Acknowledge an alarm', RemarkBody, book.acknowledge.bind(book));
  addAction('shelve', 'Keep an alarm quiet for a time', ShelveBody, (alarm, remark, now, { body }) =>
    book.shelve(alarm, shelvingEndOf(body, now), remark, now),
  );
  addAction('close', 'Close an alarm by hand', RemarkBody, book.close.bind(book));
  addAction('reopen', 'Undo an acknowledgement, a shelving or a close', RemarkBody, book.reopen.bind(book));
  addAction('comment', 'Comment on an alarm', closed({ comment }), book.comment.bind(book));

  server.get(
    '/api/v1/destinations',
    {
      config: { access: 'viewer' },
      schema: {
        summary: 'How delivery goes',
        response: { 200: pageOf(DestinationShape, 'All, in one page.') },
      },
    },
    () => ({ items: destinationsOf(alarms), next: null }),
  );
}

function parseState(text: string): AlarmState {
  const state = ALARM_STATES.find((each) => each === text);
  if (!state) throw new UserError(`there is no state ${quote(text)}. Write ${ALARM_STATES.join(', ')}.`);
  return state;
}

/** One of another group is not told from one that does not exist. */
function alarmOf(
  { book }: Alarms,
  { params: { id }, caller }: Pick<ActionRequest, 'params' | 'caller'>,
): Alarm {
  const alarm = book.byId.get(id);
  if (alarm && maySee(caller, alarm.groups)) return alarm;
  throw new Refusal(404, `there is no alarm ${quote(id)}. Take an id from the list of alarms.`);
}

/** An unreachable device may also be in groups of others. */
function asSeenBy<Item extends AlarmItem>(caller: Caller, item: Item): Item {
  if (!caller.groups) return item;
  const groups = item.groups.filter((group) => maySee(caller, [group]));
  return { ...item, group: groups[0] ?? '', groups };
}

async function detailOf(alarms: Alarms, alarm: Alarm): Promise<AlarmDetail> {
  const events = (await alarms.eventsOf(alarm.id)).map(({ time, event, severity, by, text }) => ({
    time: formatTime(time),
    event,
    severity,
    by,
    text,
  }));
  return { ...alarms.itemOf(alarm), events };
}

function shelvingEndOf({ until, for: length }: Static<typeof ShelveBody>, now: number): number {
  if ((until === undefined) === (length === undefined)) throw new UserError('give one of "until" and "for".');
  const end = length === undefined ? Date.parse(until ?? '') : now + (parseDuration(length) ?? NaN);
  if (end > now && end <= now + LONGEST_SHELVING_MS) return end;
  throw new UserError('a shelving must end in the future, and within a year. Write a length such as 4h.');
}

function destinationsOf({ couriers }: Alarms): DestinationItem[] {
  return [...couriers].map(({ outbox, deliveredAt, failure, nextAttemptAt }) => ({
    name: outbox.name,
    waiting: outbox.size,
    deliveredAt: deliveredAt === undefined ? null : formatTime(deliveredAt),
    failure: failure
      ? { message: failure.message, since: formatTime(failure.since), nextAttempt: formatTime(nextAttemptAt) }
      : null,
  }));
}
