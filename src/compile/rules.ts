import { durationMs } from '../model/duration.js';
import type { SensorUse } from '../model/kinds/rule.js';
import { contentHash } from '../model/objects.js';
import type { Resource } from '../model/resource.js';
import { SENSOR_TYPES, type SensorSpecs, type SensorType } from '../model/sensor-specs.js';
import { quote } from '../model/text.js';
import { buildProgram } from '../rules/build/index.js';
import type { Sensors } from '../sensors/index.js';
import type { Resolution, Target } from '../sensors/sensor.js';
import type { Place, Report } from './report.js';

const SHORTEST_PERIOD_MS = 100;
const LONGEST_PERIOD_MS = durationMs('1w');

/** A rule without faults of its own. */
export interface CheckedRule {
  resource: Resource<'Rule'>;
  sensorName: string;
  type: SensorType;
  target: Target;
  /** Its own frequency, before profiles. */
  periodMs: number | undefined;
  /** Of what decides its results. Descriptions are left out, and so are variables, which are bound later. */
  hash: string;
}

/** A frequency in milliseconds. Undefined, and reported, if it is out of range. */
export function checkPeriod(frequency: string, place: Place, report: Report): number | undefined {
  const periodMs = durationMs(frequency);
  if (periodMs >= SHORTEST_PERIOD_MS && periodMs <= LONGEST_PERIOD_MS) return periodMs;
  report.error(place, 'a frequency must be from 100ms to 1w.');
  return undefined;
}

export function checkRule(
  resource: Resource<'Rule'>,
  sensors: Sensors,
  report: Report,
): CheckedRule | undefined {
  const sensor = checkSensor(resource, sensors, report);
  if (!sensor) return undefined;
  // Unbound, so that a fault is found also in a rule that no group uses.
  const { faults } = buildProgram(resource.spec, sensor.target, {
    variables: new Map(),
    periodMs: sensor.periodMs,
  });
  for (const { path, within, message } of faults) report.error({ resource, path, within }, message);
  if (faults.length > 0) return undefined;
  const behaviour = JSON.stringify({ ...resource.spec, variables: undefined }, withoutDescriptions);
  return {
    ...sensor,
    resource,
    hash: contentHash([JSON.parse(behaviour), sensor.target.name, sensor.target.definition]),
  };
}

function withoutDescriptions(key: string, value: unknown): unknown {
  return key === 'description' && typeof value === 'string' ? undefined : value;
}

function checkSensor(
  resource: Resource<'Rule'>,
  sensors: Sensors,
  report: Report,
): Omit<CheckedRule, 'resource' | 'hash'> | undefined {
  const [first, ...others] = Object.entries(resource.spec.sensors);
  if (!first || others.length > 0) {
    report.error(
      { resource, path: ['sensors'], within: 'key' },
      'a rule has exactly one sensor. Write a rule for each.',
    );
    return undefined;
  }
  const [sensorName, use] = first;
  const place = (...path: (string | number)[]): Place => ({
    resource,
    path: ['sensors', sensorName, ...path],
  });
  const [chosen, ...extra] = SENSOR_TYPES.flatMap((type) => {
    const spec = use[type];
    return spec ? [{ type, resolution: resolve(sensors, type, spec, use) }] : [];
  });
  if (!chosen || extra.length > 0) {
    report.error(
      { ...place(), within: 'key' },
      `sensor ${quote(sensorName)} must have exactly one of ${SENSOR_TYPES.join(', ')}.`,
    );
    return undefined;
  }
  const { type, resolution } = chosen;
  if ('problem' in resolution) {
    report.error(place(type, ...resolution.path), resolution.problem);
    return undefined;
  }

  const { target } = resolution;
  if (target.delivery === 'event') return { sensorName, type, target, periodMs: undefined };
  if (use.expire !== undefined) report.error(place('expire'), '"expire" is only for events. Remove it.');
  if (use.frequency === undefined) {
    report.error(
      { ...place(), within: 'key' },
      `sensor ${quote(sensorName)} lacks "frequency". Add one, such as 30s.`,
    );
  }
  // A stand-in keeps the rest of the rule checked; the error already stops the revision.
  const periodMs = checkPeriod(use.frequency ?? '1m', place('frequency'), report) ?? SHORTEST_PERIOD_MS;
  return { sensorName, type, target, periodMs };
}

function resolve<Type extends SensorType>(
  sensors: Sensors,
  type: Type,
  spec: SensorSpecs[Type],
  use: SensorUse,
): Resolution {
  return sensors[type].resolve(spec, use.frequency !== undefined);
}
