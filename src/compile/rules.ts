import { durationMs } from '../model/duration.js';
import { canonicalJson, contentHash } from '../model/objects.js';
import type { PythonFiles } from '../model/python.js';
import type { Resource } from '../model/resource.js';
import { quote } from '../model/text.js';
import { buildProgram } from '../rules/build/index.js';
import { FREQUENCY_WITHOUT_PERIOD_MS } from '../rules/build/triggers.js';
import type { Program } from '../rules/program.js';
import type { Sensors } from '../sensors/index.js';
import type { Report } from './report.js';
import { checkPeriod, checkSensor, type CheckedSensor } from './rule-sensors.js';
import type { Tagging } from './tagging.js';

/** How often a rule and each of its sensors take samples. */
export interface Paced {
  sensors: readonly CheckedSensor[];
  /** Undefined for a rule of events. */
  periodMs: number | undefined;
}

/** A rule without faults of its own, at its own frequencies. */
export interface CheckedRule extends Paced {
  resource: Resource<'Rule'>;
  knownTags: ReadonlySet<string>;
  /** Built without variables and tags: for looking at, not for running. */
  outline: Program;
  /** Of what decides its results. Descriptions and dependencies are left out, and so are variables, which are bound later. */
  hash: string;
}

export interface RuleContext {
  sensors: Sensors;
  tagging: Tagging;
  python: PythonFiles;
  report: Report;
}

const LONGEST_TIMEOUT_MS = durationMs('1h');

export function shortestPeriod(sensors: readonly Pick<CheckedSensor, 'periodMs'>[]): number | undefined {
  const periods = sensors.flatMap(({ periodMs }) => periodMs ?? []);
  return periods.length > 0 ? Math.min(...periods) : undefined;
}

export function checkRule(resource: Resource<'Rule'>, context: RuleContext): CheckedRule | undefined {
  const { spec } = resource;
  const { report } = context;
  const sensors = Object.entries(spec.sensors ?? {}).map((entry) =>
    checkSensor(resource, entry, context.sensors, report),
  );
  if (!sensors.every((sensor) => sensor !== undefined)) return undefined;
  const periodMs = checkFrequencies(resource, sensors, report);
  const knownTags = context.tagging.namesFor(resource.name);

  // Unbound, so that a fault is found also in a rule that no group uses.
  const { program, faults, warnings } = buildProgram(spec, {
    variables: new Map(),
    sensors,
    periodMs,
    policies: [],
    knownTags,
  });
  for (const { path, within, message } of faults) report.error({ resource, path, within }, message);
  for (const { path, within, message } of warnings) report.warn('rule', { resource, path, within }, message);
  const digests = checkFunctions(resource, context);
  if (faults.length > 0) return undefined;
  const behaviour: unknown = JSON.parse(
    JSON.stringify({ ...spec, variables: undefined, dependsOn: undefined }, withoutDescriptions),
  );
  const targets = sensors.map(({ target }) => [target.name, target.definition]);
  return {
    resource,
    sensors,
    periodMs,
    knownTags,
    outline: program,
    hash: contentHash([behaviour, targets, digests]),
  };
}

/** An argument or a field to match may be called `description`, and is none. */
function withoutDescriptions(key: string, value: unknown): unknown {
  if (key === 'args' || key === 'match') return canonicalJson(value);
  return key === 'description' && typeof value === 'string' ? undefined : value;
}

function checkFrequencies(
  resource: Resource<'Rule'>,
  sensors: readonly CheckedSensor[],
  report: Report,
): number | undefined {
  const { frequency, aggregation, network } = resource.spec;
  if (aggregation !== undefined) checkPeriod(aggregation, { resource, path: ['aggregation'] }, report);
  const place = { resource, path: ['frequency'] };
  if (sensors.length === 0)
    return frequency === undefined ? FREQUENCY_WITHOUT_PERIOD_MS : checkPeriod(frequency, place, report);
  if (frequency !== undefined)
    report.error(place, 'a rule with sensors takes their frequency. Set it on the sensor.');
  if (network)
    report.error(
      { resource, path: ['network'] },
      'a network rule has no sensors. Read a device rule by "reference".',
    );
  return shortestPeriod(sensors);
}

/** Gives a digest of each function's code. */
function checkFunctions(resource: Resource<'Rule'>, { python, report }: RuleContext): (string | undefined)[] {
  return Object.entries(resource.spec.functions ?? {}).map(([name, { file, method, timeout }]) => {
    const place = (key: string): { resource: Resource; path: string[] } => ({
      resource,
      path: ['functions', name, key],
    });
    if (timeout !== undefined && (durationMs(timeout) === 0 || durationMs(timeout) > LONGEST_TIMEOUT_MS)) {
      report.error(place('timeout'), '"timeout" must be from 1ms to 1h.');
    }
    const module = python.module(file);
    if (!module) {
      const hint = report.suggest(
        file,
        python.paths,
        'Put it in a "functions" folder, and give its path from the root.',
      );
      report.warn(
        'python',
        place('file'),
        `${quote(file)} is not in the repository, so what needs it is gray. ${hint}`,
      );
    } else if (!module.main.text.includes(method)) {
      report.warn(
        'python',
        place('method'),
        `${quote(file)} does not define ${quote(method)}. Check the name.`,
      );
    }
    return module?.digest;
  });
}
