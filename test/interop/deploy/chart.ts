import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { ROOT } from '../../support/cli.js';
import { tempFolder } from '../../support/folders.js';
import { runProgram } from '../processes.js';
import { requireProgram } from '../programs.js';

export const CHART = `${ROOT}deploy/helm/plumbline`;

const manual = readFileSync(`${ROOT}docs/deploy.md`, 'utf8');
/** The manual's examples. Each after the first adds to it. */
export const [GIT, TOKEN_AND_TLS, KUBE, RECEIVERS, CLUSTER] = [
  ...manual.matchAll(/^```yaml\n(.*?)^```/gms),
].map(([, example]) => parse(example));

export const KUBE_ALONE = { image: GIT.image, kube: { enabled: true } };

/** What no example sets. */
const RARE = {
  image: { digest: `sha256:${'0'.repeat(64)}`, pullSecrets: ['registry'] },
  git: {
    url: 'git@git.example.com:noc/all.git',
    branch: 'main',
    path: 'network',
    statusBranch: 'plumbline/status-lab',
    knownHosts: 'git.example.com ssh-ed25519 AAAA\n',
    verifyKeys: 'ada@example.com ssh-ed25519 AAAA\n',
  },
  kube: { enabled: true, allNamespaces: true },
  history: { readUrl: 'http://vmselect:8481/select/0/prometheus', buffer: '2Gi' },
  api: { ipv6: true, trustProxy: ['192.0.2.1', '2001:db8::/32'], service: { annotations: { a: 'b' } } },
  receivers: {
    enabled: true,
    ports: [{ name: 'flows', port: 2055, protocol: 'UDP', nodePort: 32055 }],
    service: { type: 'NodePort', annotations: { a: 'b' } },
  },
  networkPolicy: {
    apiFrom: [{ namespaceSelector: { matchLabels: { team: 'noc' } } }],
    receiversFrom: [{ ipBlock: { cidr: '192.0.2.0/24' } }],
  },
  caCertificates: '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n',
  persistence: { storageClass: 'fast', size: '100Gi' },
  serviceAccount: { annotations: { a: 'b' } },
  extraArgs: ['--allow-functions'],
  extraEnv: [{ name: 'TZ', value: 'UTC' }],
  podSecurityContext: { runAsUser: null, runAsGroup: null, fsGroup: null },
  podAnnotations: { a: 'b' },
  podLabels: { team: 'noc' },
  nodeSelector: { zone: 'a' },
  tolerations: [{ key: 'noc', operator: 'Exists' }],
};

/** Each is a list of values files. */
export const VALUE_SETS = {
  git: [GIT],
  'Kubernetes alone, with no volume': [KUBE_ALONE, { persistence: { enabled: false } }],
  'every example': [GIT, TOKEN_AND_TLS, KUBE, RECEIVERS, CLUSTER],
  'rare values': [GIT, CLUSTER, RARE],
};

/** Runs Helm with none of the user's settings. */
export function helm(args: string[], values: object[] = [], kubeconfig = '/dev/null') {
  const files = Object.fromEntries(values.map((file, index) => [`${index}.json`, JSON.stringify(file)]));
  const folder = tempFolder(files);
  const flags = Object.keys(files).map((name) => `--values=${join(folder, name)}`);
  return runProgram(requireProgram('helm'), [...args, ...flags], {
    env: { HOME: folder, KUBECONFIG: kubeconfig },
  });
}

export async function render(values: object[], release = 'plumbline', namespace = 'noc') {
  const { code, stdout, stderr } = await helm(
    ['template', release, CHART, `--namespace=${namespace}`],
    values,
  );
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  const objects = parseAllDocuments(stdout).map((document) => document.toJS());
  const named = (kind: string, suffix = '') =>
    objects.find((object) => object.kind === kind && object.metadata.name.endsWith(`plumbline${suffix}`));
  const pod = objects.find(({ kind }) => kind === 'StatefulSet').spec.template;
  return { text: stdout, objects, named, pod, container: pod.spec.containers[0] };
}
