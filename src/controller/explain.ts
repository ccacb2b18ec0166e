import git from 'isomorphic-git';
import { maySee, type Caller } from '../access/caller.js';
import { desiredFor, type Desired, type InstanceUnit } from '../compile/desired.js';
import { Origins } from '../compile/origins.js';
import { seconds } from '../compile/render.js';
import type { Place } from '../compile/report.js';
import { formatTime } from '../model/duration.js';
import type {
  Citation,
  ExplainedInstance,
  ExplainedSensor,
  ExplainedStatus,
  Explanation,
} from '../model/explanation.js';
import { rankOf } from '../model/health.js';
import { own } from '../model/objects.js';
import { UserError } from '../model/problem.js';
import { compareText, didYouMean, quote } from '../model/text.js';
import { toJsonValue } from '../model/value.js';
import type { Evidence, Program, Trigger } from '../rules/program.js';
import { wholeStatusOf } from '../rules/statuses.js';
import type { GitLocation } from '../source/git/discover.js';
import { GitObjects } from '../source/git/objects.js';
import type { Controller } from './controller.js';
import type { LiveInstance } from './live-instance.js';

const MOST_STATUSES = 200;
const MOST_ELEMENTS = 50;

type Cite = (place: Place) => Citation;
type Cause = NonNullable<ExplainedStatus['cause']>;

/** With the ids of the commits that it cites, since only the leader of replicas reads git. */
export type Explained = Omit<Explanation, 'commits'> & { cited: Set<string> };

/** `name` is a device, or else a network group. Call it only while no revision is being applied. */
export function explain(controller: Controller, name: string, caller: Caller): Explained {
  const { monitor, rollouts, store } = controller;
  const { desired, resource, device } = findSubject(monitor.desired, name, caller);
  const candidate = desired === monitor.desired ? undefined : rollouts.candidate;
  const revision = candidate?.revision ?? store.applied.revision ?? '';
  const cited = new Set([revision]);
  const cite: Cite = ({ resource: { id, locate }, path, within }) => {
    const { file, line } = locate(['spec', ...path], within);
    const commit = (candidate?.changed.get(id) ?? store.applied.resources.get(id))?.revision ?? revision;
    cited.add(commit);
    return { resource: id, file, line, commit };
  };

  const isOwn = (unit: InstanceUnit): boolean =>
    unit.device === device && (device !== '' || unit.group === name) && maySee(caller, [unit.group]);
  const running = [...monitor.instances.values()].filter(({ unit }) => isOwn(unit));
  running.sort((left, right) => compareText(left.unit.id, right.unit.id));
  const groups = [...desired.groups].filter(
    ([group, { members }]) =>
      maySee(caller, [group]) && (device === '' ? group === name : members.includes(name)),
  );
  return {
    name,
    revision,
    isCanary: candidate !== undefined,
    at: cite({ resource, path: [], within: 'key' }),
    instances: running.map((live) => explainInstance(live, new Origins(desired, live.unit), cite, caller)),
    suspended: groups.flatMap(([group, { suspended }]) => suspended.map((instance) => ({ group, instance }))),
    cited,
  };
}

function findSubject(
  running: Desired,
  name: string,
  caller: Caller,
): { desired: Desired; resource: Place['resource']; device: string } {
  for (const [kind, device] of [
    ['Device', name],
    ['NetworkGroup', ''],
  ] as const) {
    const desired = desiredFor(running, device);
    const resource = desired.resources.get(`${kind}/${name}`);
    const isVisible =
      device === '' ? maySee(caller, [name]) : (membersFor(caller, desired)?.has(name) ?? true);
    if (resource && isVisible) return { desired, resource, device };
  }
  const devices =
    membersFor(caller, running) ??
    [...running.resources.values()].filter(({ kind }) => kind === 'Device').map((each) => each.name);
  const hint = didYouMean(name, devices, 'Give the name of a Device or a NetworkGroup.');
  throw new UserError(`the running revision has no device ${quote(name)}. ${hint}`);
}

/** Undefined for a caller who may see every device. */
function membersFor({ groups }: Caller, desired: Desired): Set<string> | undefined {
  return groups && new Set([...groups].flatMap((group) => desired.groups.get(group)?.members ?? []));
}

function explainInstance(
  live: LiveInstance,
  origins: Origins,
  cite: Cite,
  caller: Caller,
): ExplainedInstance {
  const { unit } = live;
  const { membership, use } = origins;
  const variables = [...unit.variables].map(([name, value]) => {
    const { from, place } = origins.variable(name);
    return [name, { value: toJsonValue(value), from, at: cite(place) }] as const;
  });
  return {
    rule: { name: unit.rule, at: cite({ resource: origins.rule, path: [], within: 'key' }) },
    group: { name: unit.group, memberBy: membership?.by, at: cite(membership?.place ?? use) },
    instance: { name: unit.instance, schedule: unit.scheduleName, at: cite(use) },
    playbook: { name: unit.playbook, at: cite(origins.listing) },
    variables: Object.fromEntries(variables),
    sensors: unit.program.feeds.map((_feed, feed) => explainSensor(unit, feed, origins, cite, caller)),
    health: live.tally.total,
    note: live.warning ?? live.silence,
    statuses: explainStatuses(live, origins, cite),
  };
}

function explainSensor(
  unit: InstanceUnit,
  feed: number,
  origins: Origins,
  cite: Cite,
  caller: Caller,
): ExplainedSensor {
  const { sensor = '', periodMs } = unit.program.feeds[feed] ?? {};
  const subscription = unit.subscriptions[feed];
  const { from, place } = origins.frequency(feed);
  const setsThePace = ({ group, program, subscriptions }: InstanceUnit): boolean =>
    maySee(caller, [group]) &&
    program.feeds.some(
      (each, position) =>
        subscriptions[position] === subscription && each.periodMs === subscription?.periodMs,
    );
  const other = subscription?.periodMs === periodMs ? undefined : subscription?.instances.find(setsThePace);
  return {
    name: sensor,
    type: subscription?.type,
    target: subscription?.target.name,
    frequencySeconds: seconds(periodMs),
    from,
    at: cite(place),
    faster: other && {
      frequencySeconds: seconds(subscription?.periodMs),
      rule: other.rule,
      group: other.group,
    },
  };
}

function explainStatuses(live: LiveInstance, origins: Origins, cite: Cite): ExplainedStatus[] {
  const whole = wholeStatusOf(live.engine);
  const rowless = [...(whole ? [whole] : []), ...live.unconfirmedStatuses.slice(0, MOST_STATUSES)];
  const explained = rowless.map((status) => ({ ...status, since: formatTime(status.since) }));
  return [...explained, ...explainRows(live, origins, cite)];
}

function explainRows({ engine }: LiveInstance, origins: Origins, cite: Cite): ExplainedStatus[] {
  const { program } = engine;
  const found = [...engine.table.rows.values()].flatMap((row) =>
    program.triggers.flatMap((trigger, position) => {
      const verdict = row.verdicts[position];
      return verdict?.color && verdict.color !== 'green'
        ? [{ row, trigger, verdict, color: verdict.color }]
        : [];
    }),
  );
  found.sort((left, right) => rankOf(left.color) - rankOf(right.color));
  return found
    .slice(0, MOST_STATUSES)
    .map(({ row, trigger, color, verdict: { message, since, evidence } }) => ({
      trigger: trigger.name,
      keys: row.namedKeys,
      color,
      message,
      since: formatTime(since),
      cause: evidence && { ...termOf(trigger, evidence, origins, cite), values: valuesOf(program, evidence) },
    }));
}

function termOf(
  trigger: Trigger,
  { term, time }: Evidence,
  { rule }: Origins,
  cite: Cite,
): Omit<Cause, 'values'> {
  const index = trigger.terms.indexOf(term);
  const when = own(rule.spec.triggers, trigger.name)?.terms[index]?.when;
  const path = ['triggers', trigger.name, 'terms', index, when === undefined ? 'name' : 'when'];
  return {
    term: term.name,
    when: [when ?? []].flat(),
    at: cite({ resource: rule, path }),
    time: formatTime(time),
  };
}

function valuesOf(
  { namedSlots, vectorSlots }: Program,
  { term, operands, values, vectors }: Evidence,
): Cause['values'] {
  const elementsOf = (slot: number): Cause['values'][string] =>
    vectors?.[slot]?.slice(0, MOST_ELEMENTS).map(toJsonValue) ?? null;
  return Object.fromEntries([
    ...term.operands.map(({ label }, position) => [label, toJsonValue(operands[position])] as const),
    ...[...namedSlots].map(([name, slot]) => [`$${name}`, toJsonValue(values[slot])] as const),
    ...[...vectorSlots].map(([name, slot]) => [`@${name}`, elementsOf(slot)] as const),
  ]);
}

/** A revision of saved files is no commit, and an old one may have left a mirror. */
export async function describeCommits(
  location: GitLocation | undefined,
  ids: Iterable<string>,
): Promise<Explanation['commits']> {
  const commits: Explanation['commits'] = {};
  if (!location) return commits;
  const { options } = new GitObjects(location);
  for (const oid of ids) {
    const found = await git.readCommit({ ...options, oid }).catch(() => undefined);
    if (!found) continue;
    const { author, message } = found.commit;
    const [subject = ''] = message.split('\n');
    commits[oid] = {
      author: `${author.name} <${author.email}>`,
      time: formatTime(author.timestamp * 1000),
      subject,
    };
  }
  return commits;
}
