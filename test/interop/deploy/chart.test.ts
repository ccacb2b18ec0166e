import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { plumbline, ROOT } from '../../support/cli.js';
import { hasPeer } from '../peers.js';
import {
  CHART,
  CLUSTER,
  GIT,
  helm,
  KUBE_ALONE,
  RECEIVERS,
  render,
  TOKEN_AND_TLS,
  VALUE_SETS,
} from './chart.js';

const SSH = 'git@git.example.com:noc/network.git';
const receiving = (...ports: object[]) => ({ receivers: { enabled: true, ports } });
const SYSLOG = { name: 'syslog', port: 514, protocol: 'UDP' };

describe.runIf(hasPeer('helm'))('the Helm chart', () => {
  it.each(Object.entries({ 'no values': [], ...VALUE_SETS }))(
    'passes lint with %s',
    async (_name, values) => {
      const { code, stdout } = await helm(['lint', '--strict', CHART], values);
      expect(stdout).toContain('0 chart(s) failed');
      expect(code).toBe(0);
    },
  );

  it('is for this version of the program', () => {
    const { version } = JSON.parse(readFileSync(`${ROOT}package.json`, 'utf8'));
    expect(parse(readFileSync(`${CHART}/Chart.yaml`, 'utf8')).appVersion).toBe(version);
  });

  it('passes only flags that `run` knows, each with a value if it takes one', async () => {
    const { stdout } = await plumbline(['run', '--help']);
    const known = [...stdout.matchAll(/^ {2}(--[\w-]+)( <)?/gm)].map(
      ([, flag, value]) => flag + (value ? '=' : ''),
    );
    const rendered = await Promise.all(Object.values(VALUE_SETS).map((values) => render(values)));
    const passed = rendered.flatMap(({ container }) =>
      container.args.flatMap((arg) => /^--[\w-]+=?/.exec(arg) ?? []),
    );
    expect(passed).toEqual(expect.arrayContaining(['--kube', '--peer-listen=', '--history-read=']));
    expect(passed.filter((flag) => !known.includes(flag))).toEqual([]);
  });

  it('is by default one locked-down replica, with a volume and no rights', async () => {
    const { objects, named, pod, container } = await render([GIT]);
    const kinds = objects.map(({ kind }) => kind).sort();
    expect(kinds).toEqual(['NetworkPolicy', 'Service', 'Service', 'ServiceAccount', 'StatefulSet']);
    expect(named('StatefulSet').spec).toMatchObject({ replicas: 1, volumeClaimTemplates: [{}] });
    expect(pod.spec.automountServiceAccountToken).toBe(false);
    expect(container.securityContext.readOnlyRootFilesystem).toBe(true);
    const { runAsUser, runAsGroup } = pod.spec.securityContext;
    expect(readFileSync(`${ROOT}Dockerfile`, 'utf8')).toContain(`\nUSER ${runAsUser}:${runAsGroup}\n`);
  });

  it("keeps senders' addresses, opens low ports without a capability, and keeps the peers' port to replicas", async () => {
    const { named, pod, container } = await render([GIT, RECEIVERS, CLUSTER]);
    expect(named('Service', '-receivers').spec.externalTrafficPolicy).toBe('Local');
    expect(pod.spec.securityContext.sysctls).toEqual([
      { name: 'net.ipv4.ip_unprivileged_port_start', value: '162' },
    ]);
    expect(container.securityContext.capabilities).toEqual({ drop: ['ALL'] });
    const { ingress } = named('NetworkPolicy').spec;
    expect(ingress.map(({ ports, from }) => [ports.map(({ port }) => port), from])).toEqual([
      [[8470], undefined],
      [[8471], [{ podSelector: named('StatefulSet').spec.selector }]],
      [[514, 6514, 162], undefined],
    ]);
    expect(named('PodDisruptionBudget').spec.maxUnavailable).toBe(1);
  });

  it("keeps a value as text, and a pod's labels in step with its selector", async () => {
    const values = {
      git: { branch: '1.10', path: 'a: "b" #$(POD_IP)' },
      podLabels: { 'app.kubernetes.io/name': 'x' },
    };
    const { container, pod, named } = await render([GIT, values]);
    expect(container.args).toEqual(expect.arrayContaining(['--branch=1.10', '--path=a: "b" #$$(POD_IP)']));
    expect(pod.metadata.labels).toMatchObject(named('StatefulSet').spec.selector.matchLabels);
  });

  it.each([
    ['No image is published', [{ git: GIT.git }]],
    ['there is no source', [{ image: GIT.image }]],
    ['"9lives" cannot name a Service', [GIT, { fullnameOverride: '9lives' }]],
    ['Give the account to use', [GIT, { serviceAccount: { create: false } }]],
    ['git.url is not a remote', [GIT, { git: { url: '/srv/git/network.git' } }]],
    ['git.url holds a password', [GIT, { git: { url: 'https://me:hush@git.example.com/a.git' } }]],
    ["Put the host's keys in git.knownHosts", [GIT, { git: { url: SSH } }]],
    ['the key git-ssh-key', [GIT, { git: { url: SSH, knownHosts: 'a' }, secrets: [] }]],
    ['git.knownHosts goes with SSH', [GIT, { git: { knownHosts: 'a' } }]],
    ['git.branch goes with git.url', [KUBE_ALONE, { git: { branch: 'main' } }]],
    ['go with kube.enabled', [GIT, { kube: { namespaces: ['a'] } }]],
    ['Keep one', [KUBE_ALONE, { kube: { namespaces: ['a'], allNamespaces: true } }]],
    ['each replica would poll every device', [GIT, { replicas: 2 }]],
    ['in cluster.postgres.secretName', [GIT, CLUSTER, { cluster: { postgres: { secretName: '' } } }]],
    ['Set history.url', [GIT, CLUSTER, { history: { url: '' } }]],
    ['need one admin token', [GIT, CLUSTER, { token: { secretName: '' } }]],
    ['goes with cluster.enabled', [GIT, CLUSTER, { replicas: 1, cluster: { enabled: false } }]],
    ['go with history.url', [GIT, { history: { buffer: '2Gi' } }]],
    ['history.url holds a login', [GIT, { history: { url: 'http://me:hush@victoria:8428' } }]],
    ['of token.secretName is also in secrets', [GIT, TOKEN_AND_TLS, { secrets: ['plumbline-token'] }]],
    ['of api.tlsSecretName is also in secrets', [GIT, TOKEN_AND_TLS, { secrets: ['plumbline-tls'] }]],
    ['postgres.secretName is also in secrets', [GIT, CLUSTER, { secrets: ['plumbline-database'] }]],
    ['514/UDP is taken by "syslog"', [GIT, receiving(SYSLOG, { ...SYSLOG, name: 'more' })]],
    ['8470/TCP is taken by the API', [GIT, receiving({ ...SYSLOG, port: 8470, protocol: 'TCP' })]],
    [
      'has a nodePort',
      [GIT, receiving({ ...SYSLOG, nodePort: 30514 }), { receivers: { service: { type: 'ClusterIP' } } }],
    ],
    ['goes with the type LoadBalancer', [GIT, RECEIVERS, { receivers: { service: { type: 'NodePort' } } }]],
    ['replicaCount', [GIT, { replicaCount: 3 }]],
    ['/image/tag', [GIT, { image: { tag: 1.1 } }]],
  ])('refuses wrong values: %s', async (message, values) => {
    const { code, stderr } = await helm(['template', 'plumbline', CHART], values);
    expect(stderr).toContain(message);
    expect(stderr).not.toContain('hush');
    expect(code).toBe(1);
  });
});
