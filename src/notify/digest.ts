import { describeSubject, type AlarmItem, type ClosedReason, type Severity } from '../model/alarm.js';
import { getOrCreate } from '../model/objects.js';
import { plural, printable, shorten } from '../model/text.js';
import type { Message, Notice } from './sender.js';

const LONGEST_SUBJECT = 200;
const LONGEST_TEXT = 500;
const LONGEST_NAME = 60;
const MOST_SOURCES_NAMED = 5;

/** Where an alarm stands at the end of a message. */
export type Standing = Severity | ClosedReason;

/** Most urgent first. Only `recovered` says that the fault is gone. */
const STANDINGS: Record<Standing, { label: string; counted: string; note?: string }> = {
  major: { label: 'MAJOR', counted: 'major' },
  minor: { label: 'MINOR', counted: 'minor' },
  removed: { label: 'REMOVED', counted: 'removed', note: 'no longer watched, so the fault may remain' },
  manual: { label: 'CLOSED', counted: 'closed by hand', note: 'closed by hand, so the fault may remain' },
  recovered: { label: 'RECOVERED', counted: 'recovered' },
};
const URGENCY = Object.keys(STANDINGS) as Standing[];

/** One alarm, for people. Each text is one short line, which a channel still has to escape. */
export interface Entry {
  standing: Standing;
  /** "MAJOR: edge1 interfaces/link-state link xe-0/0/0". */
  heading: string;
  text: string;
  details: string;
  /** Its rule, or else its type. */
  source: string;
}

export interface Digest {
  title: string;
  /** Most urgent first. */
  entries: Entry[];
}

/** A message as chat and mail tell it: each alarm once, as it stands at the end. */
export function digestOf({ notices, destination, test }: Message): Digest {
  if (test) return testDigest(destination, notices[0]?.alarm.message ?? '');
  const byAlarm = new Map<string, Notice[]>();
  for (const notice of notices) getOrCreate(byAlarm, notice.alarm.id, () => []).push(notice);
  const latest = [...new Map(notices.map((notice) => [notice.alarm.id, notice])).values()];
  const urgency = (notice: Notice): number => URGENCY.indexOf(standingOf(notice));
  latest.sort((left, right) => urgency(left) - urgency(right) || right.alarm.folded - left.alarm.folded);
  const entries = latest.map((notice) => entryOf(notice, byAlarm.get(notice.alarm.id) ?? []));
  return { title: titleOf(entries, latest), entries };
}

function testDigest(destination: string, text: string): Digest {
  const entry: Entry = { standing: 'manual', heading: 'TEST', text, details: 'not an alarm', source: '' };
  return { title: `Test of the destination ${destination}`, entries: [entry] };
}

/** JSON with as many entries as the limits allow. `render` is given a sentence on the rest, if there is any. */
export function fitPayload(
  entries: readonly Entry[],
  limits: { entries: number; bytes: number },
  render: (shown: readonly Entry[], omitted: string | undefined) => object,
): string {
  for (let count = Math.min(entries.length, limits.entries); ; count -= 1) {
    const omitted = count < entries.length ? describeOmitted(entries.slice(count)) : undefined;
    const payload = JSON.stringify(render(entries.slice(0, count), omitted));
    if (count <= 1 || Buffer.byteLength(payload) <= limits.bytes) return payload;
  }
}

/** "Not shown: 40 more alarms (38 major, 2 recovered), from interfaces/link-state (39), unreachable (1)." */
export function describeOmitted(omitted: readonly Entry[]): string {
  const counts = new Map<string, number>();
  for (const { source } of omitted) counts.set(source, (counts.get(source) ?? 0) + 1);
  const sources = [...counts]
    .sort(([, left], [, right]) => right - left)
    .map(([source, count]) => `${source} (${count})`);
  const named = sources.slice(0, MOST_SOURCES_NAMED).join(', ');
  const others = sources.length > MOST_SOURCES_NAMED ? ' and others' : '';
  return `Not shown: ${plural(omitted.length, 'more alarm')} (${countStandings(omitted)}), from ${named}${others}.`;
}

function line(text: string, longest: number): string {
  return shorten(printable(shorten(text, longest).replace(/\s+/g, ' ').trim()), longest);
}

function standingOf({ event, alarm }: Notice): Standing {
  return event === 'cleared' ? (alarm.closedReason ?? 'manual') : alarm.severity;
}

function entryOf(notice: Notice, all: readonly Notice[]): Entry {
  const { alarm, event } = notice;
  const standing = standingOf(notice);
  const text = line(alarm.message, LONGEST_TEXT);
  return {
    standing,
    heading: `${STANDINGS[standing].label}: ${line(describeSubject(alarm), LONGEST_SUBJECT)}`,
    text: event === 'cleared' && text !== '' ? `Was: ${text}` : text,
    details: detailsOf(notice, all).join(' · '),
    source: line(alarm.rule || alarm.type, LONGEST_NAME),
  };
}

function detailsOf(notice: Notice, all: readonly Notice[]): string[] {
  const { alarm, event, previousSeverity, time } = notice;
  const raises = all.filter((each) => each.event === 'raised').length;
  const details = [
    STANDINGS[standingOf(notice)].note,
    alarm.folded > 0 && `${plural(alarm.folded, 'alarm')} folded under it`,
    event !== 'raised' && previousSeverity && `was ${previousSeverity}`,
    raises > 1 && `raised ${raises} times since the last message`,
    event !== 'cleared' && alarm.stale && 'its data has stopped',
    event === 'cleared' ? `${clock(alarm.since)} to ${clock(time)}` : `since ${clock(alarm.since)}`,
    `id ${alarm.id}`,
  ];
  return details.filter((detail) => typeof detail === 'string');
}

function clock(time: string): string {
  return `${time.slice(0, 10)} ${time.slice(11, 19)} UTC`;
}

function titleOf(entries: readonly Entry[], notices: readonly Notice[]): string {
  const alarms = notices.map(({ alarm }) => alarm);
  const foldedCount = alarms.reduce((sum, alarm) => sum + alarm.folded, 0);
  const folded = foldedCount > 0 ? ` (+${foldedCount} folded)` : '';
  const [first, second] = entries;
  if (first && !second) return `${first.heading}${folded}`;
  return `${plural(entries.length, 'alarm')}${placeOf(alarms)}: ${countStandings(entries)}${folded}`;
}

function placeOf(alarms: readonly AlarmItem[]): string {
  const devices = new Set(alarms.map(({ device }) => device));
  if (devices.has('')) return '';
  return ` on ${devices.size > 3 ? `${devices.size} devices` : line([...devices].join(', '), LONGEST_NAME)}`;
}

function countStandings(entries: readonly Entry[]): string {
  return URGENCY.flatMap((standing) => {
    const count = entries.filter((entry) => entry.standing === standing).length;
    return count > 0 ? [`${count} ${STANDINGS[standing].counted}`] : [];
  }).join(', ');
}
