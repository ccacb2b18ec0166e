import { canonicalJson } from '../model/objects.js';
import type { Problem } from '../model/problem.js';
import type { Delivery } from '../model/rows.js';
import type { SensorSpecs, SensorType } from '../model/sensor-specs.js';
import type { Resolution, Sensor } from './sensor.js';
import { sleep } from './sleep.js';
import { createSnmpSensor } from './snmp/index.js';

export type Sensors = { [Type in SensorType]: Sensor<SensorSpecs[Type]> };

/** The one table of sensors. `mibFiles` are the repository's own. */
export async function createSensors(
  mibFiles: readonly { path: string; text: string }[],
): Promise<{ sensors: Sensors; problems: Problem[] }> {
  const snmp = await createSnmpSensor(mibFiles);
  const sensors: Sensors = {
    snmp: snmp.sensor,
    gnmi: { resolve: ({ path }) => withoutCollector('gnmi', 'streamed', path, withoutTrailingSlash) },
    netconf: {
      resolve: ({ file, table, args }) =>
        withoutCollector('netconf', 'polled', `${file}:${table}${args ? canonicalJson(args) : ''}`),
    },
    ingest: {
      resolve: ({ topic }, hasFrequency) =>
        withoutCollector('ingest', hasFrequency ? 'streamed' : 'event', topic),
    },
  };
  return { sensors, problems: snmp.problems };
}

function withoutTrailingSlash(path: string): string {
  return path.length > 1 && path.endsWith('/') ? path.slice(0, -1) : path;
}

/** A target whose rules can be checked and tested, and that says why it is gray when it is run. */
function withoutCollector(
  type: SensorType,
  delivery: Delivery,
  written: string,
  normalise = (name: string) => name,
): Resolution {
  const name = normalise(written);
  const reason = `${type} sensors can be validated and tested, but only snmp is collected`;
  return {
    target: {
      name,
      delivery,
      definition: '',
      isNamed: (entry) => normalise(entry) === name,
      checkColumn: () => undefined,
      isNumeric: () => false,
      counter32: () => undefined,
      settingsOf: ({ host }) => ({ identity: host }),
      checkConnection: () => `${reason}.`,
      async collect(job, deliver, signal) {
        do deliver({ type: 'failed', time: Date.now(), reason });
        while (await sleep(job.periodMs, signal));
      },
    },
  };
}
