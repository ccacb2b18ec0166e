import { SEVERITIES, type AlarmEvent, type AlarmItem, type Severity } from '../../model/alarm.js';
import { getOrCreate } from '../../model/objects.js';
import { compareText } from '../../model/text.js';
import type { AlarmCount, Alarms, OpenAlarm, Some } from '../document.js';
import { clip, firstOf, MOST_ITEMS } from '../limits.js';
import type { Scope } from '../scope.js';

/** What a report reads of alarms. */
export interface AlarmRecords {
  items(): Iterable<AlarmItem>;
  item(id: string): AlarmItem | undefined;
  eventsBetween(from: number, to: number): AsyncIterable<AlarmEvent>;
}

export async function alarmsOf(scope: Scope, records: AlarmRecords): Promise<Alarms> {
  return { ...(await countsOf(scope, records)), open: await openAlarms(scope, records) };
}

/** An alarm of the controller itself may name anything. */
function covers({ isEverything, groups }: Scope, alarm: AlarmItem | undefined): boolean {
  if (isEverything) return true;
  const isOfNetwork = alarm?.type === 'status' || alarm?.type === 'unreachable';
  return isOfNetwork && alarm.groups.some((group) => groups.has(group));
}

/** Each raise counts once, under the worst severity that it came to in the period. */
async function countsOf(scope: Scope, records: AlarmRecords): Promise<Omit<Alarms, 'open'>> {
  const raised = { major: 0, minor: 0 };
  const [byDevice, byRule] = [new Map<string, AlarmCount>(), new Map<string, AlarmCount>()];
  const add = (alarm: AlarmItem | undefined, severity: Severity, amount: number): void => {
    const countOf = (counts: Map<string, AlarmCount>, name: string): AlarmCount =>
      getOrCreate(counts, name, () => ({ name, major: 0, minor: 0 }));
    raised[severity] += amount;
    if (!alarm) return;
    countOf(byDevice, alarm.device)[severity] += amount;
    countOf(byRule, alarm.type === 'status' ? alarm.rule : alarm.type)[severity] += amount;
  };
  const countedAsMinor = new Set<string>();
  let closed = 0;
  for await (const { alarm: id, time, event, severity } of records.eventsBetween(scope.from, scope.to)) {
    await scope.pause();
    const alarm = records.item(id);
    if (time <= scope.from || time > scope.to || !covers(scope, alarm)) continue;
    if (event === 'raised') {
      add(alarm, severity, 1);
      if (severity === 'minor') countedAsMinor.add(id);
      else countedAsMinor.delete(id);
    } else if (event === 'changed' && severity === 'major' && countedAsMinor.delete(id)) {
      add(alarm, 'minor', -1);
      add(alarm, 'major', 1);
    } else if (event === 'closed') {
      closed += 1;
    }
  }
  return { raised, closed, byDevice: mostFirst(byDevice), byRule: mostFirst(byRule) };
}

function mostFirst(counts: ReadonlyMap<string, AlarmCount>): Some<AlarmCount> {
  const order = (left: AlarmCount, right: AlarmCount): number =>
    right.major - left.major || right.minor - left.minor || compareText(left.name, right.name);
  return firstOf([...counts.values()].sort(order));
}

async function openAlarms(scope: Scope, records: AlarmRecords): Promise<Some<OpenAlarm>> {
  const open: AlarmItem[] = [];
  for (const alarm of records.items()) {
    if (alarm.state !== 'closed' && covers(scope, alarm)) open.push(alarm);
    await scope.pause();
  }
  const rank = ({ severity }: AlarmItem): number => SEVERITIES.indexOf(severity);
  open.sort((left, right) => rank(left) - rank(right) || compareText(left.since, right.since));
  const listed = open.slice(0, MOST_ITEMS).map((alarm): OpenAlarm => {
    const { id, type, group, instance, device, rule, trigger, keys, severity, state, stale, count, since } =
      alarm;
    const subject = { id, type, group, instance, device, rule, trigger, keys };
    return { ...subject, severity, state, stale, count, message: clip(alarm.message), since };
  });
  return firstOf(listed, MOST_ITEMS, open.length);
}
