import { maySee, type Caller } from '../access/caller.js';
import { Refusal } from '../access/refusal.js';
import type { Desired } from '../compile/desired.js';
import { panelsOf } from '../compile/reports.js';
import { checkReportPeriod, CSV_NEEDS_SNAPSHOTS, type ReportSpec } from '../model/kinds/report.js';
import { UserError } from '../model/problem.js';
import type { Resource } from '../model/resource.js';
import { didYouMean, quote } from '../model/text.js';
import type { Order } from './build.js';

/** A report on demand: of the Report that it names, or of what it gives itself. */
export interface Wish extends Pick<
  ReportSpec,
  'groups' | 'period' | 'charts' | 'snapshots' | 'formats' | 'destinations'
> {
  report?: string;
  /** Mail it to the Report's own destinations. */
  send?: boolean;
}

/** Whether a report of these groups, or of everything, lies wholly within what the caller may see. */
export function maySeeReport(caller: Caller, groups: readonly string[] | null | undefined): boolean {
  return groups ? groups.every((group) => maySee(caller, [group])) : caller.groups === undefined;
}

/** Checks a wish. No error tells a caller of anything beyond its groups. */
export function orderFor(wish: Wish, caller: Caller, desired: Desired): Order {
  const { report = null, send = false } = wish;
  const base =
    report === null ? adHocSpec(wish, caller, desired) : specOfResource(report, wish, caller, desired);
  const { period = base.period, formats = base.formats, destinations: others = [] } = wish;
  const destinations = [...(send ? (base.destinations ?? []) : []), ...others];
  if (send && destinations.length === 0)
    throw new UserError('there is no destination to send it to. Name one.');
  const periodFault = period && checkReportPeriod(period);
  if (periodFault) throw new UserError(periodFault);
  if (formats?.includes('csv') && !base.snapshots?.length) throw new UserError(CSV_NEEDS_SNAPSHOTS);
  for (const name of others) {
    const destination = desired.resources.get(`Destination/${name}`) as Resource<'Destination'> | undefined;
    if (!destination?.spec.email)
      throw new UserError(`there is no Destination ${quote(name)} with "email". Check the name.`);
  }
  return { report, spec: { ...base, period, formats, destinations } };
}

function specOfResource(name: string, wish: Wish, caller: Caller, { resources }: Desired): ReportSpec {
  const visible = [...resources.values()]
    .filter((resource): resource is Resource<'Report'> => resource.kind === 'Report')
    .filter(({ spec }) => maySeeReport(caller, spec.groups));
  const resource = visible.find((each) => each.name === name);
  if (!resource) {
    const hint = didYouMean(
      name,
      visible.map((each) => each.name),
      'Commit one, or leave the name out.',
    );
    throw new UserError(`there is no Report ${quote(name)}. ${hint}`);
  }
  if (wish.groups ?? wish.charts ?? wish.snapshots)
    throw new UserError('a Report has its own groups, charts and snapshots. Leave those out, or its name.');
  return resource.spec;
}

function adHocSpec({ groups: named, charts, snapshots }: Wish, caller: Caller, desired: Desired): ReportSpec {
  const visible = [...desired.groups.keys()].filter((group) => maySee(caller, [group]));
  for (const group of named ?? []) {
    if (!maySee(caller, [group])) throw new Refusal(403, `you may not see a group ${quote(group)}.`);
    if (!desired.groups.has(group))
      throw new UserError(
        `there is no group ${quote(group)}. ${didYouMean(group, visible, 'Check the name.')}`,
      );
  }
  if (caller.groups && visible.length === 0)
    throw new Refusal(403, 'none of the groups that you may see exists.');
  const spec = { groups: named ?? (caller.groups && visible), charts, snapshots };
  checkPanels(spec, desired);
  return spec;
}

function checkPanels(spec: ReportSpec, desired: Desired): void {
  const groups = new Set(spec.groups ?? desired.groups.keys());
  const units = [...desired.instances.values()].filter(({ group }) => groups.has(group));
  const demand = (name: string, known: Iterable<string>, fault: string): void => {
    const names = new Set(known);
    if (!names.has(name))
      throw new UserError(`${fault} ${quote(name)}. ${didYouMean(name, names, 'Check the name.')}`);
  };
  for (const panel of panelsOf(spec)) {
    const { rule, devices = [], keys = {} } = panel.spec;
    demand(
      rule,
      units.map((unit) => unit.rule),
      "the report's groups run no rule",
    );
    const running = units.filter((unit) => unit.rule === rule);
    const programs = [...new Set(running.map(({ program }) => program))];
    const runsOn = new Set(running.map(({ device }) => device));
    for (const { name } of panel.fields)
      demand(
        name,
        programs.flatMap(({ fieldSlots }) => [...fieldSlots.keys()]),
        `${rule} has no field`,
      );
    for (const name of Object.keys(keys))
      demand(
        name,
        programs.flatMap(({ keyNames }) => keyNames),
        `${rule} has no key`,
      );
    const stranger = devices.find((device) => !runsOn.has(device));
    if (stranger !== undefined) demand(stranger, runsOn, `in the report's groups, ${rule} runs on no device`);
  }
}
