import { basename } from 'node:path';
import { getOrCreate } from '../model/objects.js';
import type { Kind } from '../model/resource.js';
import type { Draft } from './draft.js';
import { dnsName, NamePool } from './names.js';

const FOLDERS: Record<Kind, string> = {
  Device: 'devices',
  DeviceGroup: 'groups',
  NetworkGroup: 'groups/network',
  Playbook: 'playbooks',
  Rule: 'rules',
  FrequencyProfile: 'profiles/frequency',
  TaggingProfile: 'profiles/tagging',
  SummarizationProfile: 'profiles/summarization',
  Schedule: 'schedules',
  Rollout: 'rollout',
  Destination: 'alarms',
  Blackout: 'alarms',
  Report: 'reports',
  SyslogPattern: 'syslog',
  SyslogPatternSet: 'syslog',
  Component: 'components',
  Grant: 'grants',
  RuleTest: 'tests',
};

export interface Placement {
  /** From the repository's root. */
  file: string;
  /** `metadata.name`: lower case, and the only one of its kind. */
  kubernetesName: string;
}

/** Each resource gets a file, but syslog patterns stay together as they came. */
export function placeDrafts(drafts: readonly Draft[]): Map<Draft, Placement> {
  const pools = new Map<Kind, NamePool>();
  const files = new NamePool();
  return new Map(
    drafts.map((draft) => {
      const { kind, name, topic, from } = draft;
      const second = dnsName(topic === undefined ? name : `${topic}-${name}`);
      const kubernetesName = getOrCreate(pools, kind, () => new NamePool()).take(dnsName(name), second);
      const folder = topic === undefined ? FOLDERS[kind] : `${FOLDERS[kind]}/${dnsName(topic)}`;
      const stem =
        folder === 'syslog'
          ? `${folder}/${dnsName(basename(from).replace(/\.\w+$/, ''))}`
          : files.take(`${folder}/${dnsName(name)}`);
      return [draft, { file: `${stem}.yaml`, kubernetesName }];
    }),
  );
}
