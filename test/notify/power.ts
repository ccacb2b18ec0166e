import { expect } from 'vitest';
import { eventually, TOKEN } from '../support/cli.js';
import { doc } from '../support/documents.js';
import { devices, rule } from '../support/world.js';

function powerRule(name: string) {
  return rule(name, {
    keys: ['feed'],
    sensors: { readings: { ingest: { topic: name } } },
    fields: { feed: { path: 'feed' }, amps: { path: 'amps', type: 'integer' } },
    triggers: {
      load: {
        frequency: '1s',
        terms: [
          { name: 'high', when: '$amps > 10', then: { color: 'red', message: '$feed draws $amps A' } },
          { name: 'fine', then: { color: 'green' } },
        ],
      },
    },
  });
}

/** The groups `east` and `west`, of one device each, with the rules `t/power` and `t/spare` on posted rows. */
export const POWER = [
  devices('pdu1', 'pdu2'),
  powerRule('power'),
  powerRule('spare'),
  doc('Playbook', 'p', { rules: ['t/power', 't/spare'] }),
  doc('DeviceGroup', 'east', { devices: ['pdu1'], playbooks: [{ name: 'p' }] }),
  doc('DeviceGroup', 'west', { devices: ['pdu2'], playbooks: [{ name: 'p' }] }),
].join('');

/** Posts one reading, as soon as the controller takes it. */
export function postAmps(url: string, amps: number, device = 'pdu1', topic = 'power') {
  return eventually(async () => {
    const response = await fetch(`${url}/api/v1/ingest`, {
      method: 'POST',
      headers: { authorization: `Bearer ${TOKEN}` },
      body: `${topic},device=${device},feed=a amps=${amps}i`,
    });
    expect(await response.json()).toMatchObject({ accepted: 1 });
  });
}
