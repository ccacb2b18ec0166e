import { readdirSync } from 'node:fs';
import { join, parse } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { selfSigned } from '../../sensors/syslog/certificate.js';
import { GIT_TOKEN, serveHttp } from '../../source/forge.js';
import { COMMUNITY, eventually, labDevice, plumbline, ROOT } from '../../support/cli.js';
import { device, group, linkRule } from '../../support/documents.js';
import { Repo, tempFolder } from '../../support/folders.js';
import { startKube } from '../kube/servers.js';
import { hasPeer } from '../peers.js';
import { startPostgres } from '../postgres.js';
import { startVictoria } from '../victoria.js';
import { CHART, CLUSTER, GIT, helm, KUBE, KUBE_ALONE, render, TOKEN_AND_TLS, VALUE_SETS } from './chart.js';
import { runPod } from './pod.js';

const RESTRICTED = {
  'pod-security.kubernetes.io/enforce': 'restricted',
  'pod-security.kubernetes.io/warn': 'restricted',
};
const LEASE_RIGHTS = ['create', 'delete', 'get', 'list', 'update'].map(
  (verb) => `${verb} leases.coordination.k8s.io`,
);

const listOf = (items: object[]) => JSON.stringify({ apiVersion: 'v1', kind: 'List', items });

describe.runIf(hasPeer('kube') && hasPeer('helm'))('the Helm chart on a real API server', () => {
  let kube;

  async function kubectl(args: string[], stdin?: string) {
    const { code, stdout, stderr } = await kube.kubectl(args, stdin);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    return stdout;
  }

  async function install(release: string, values: object[]) {
    const { code, stdout, stderr } = await helm(
      ['upgrade', '--install', release, CHART, '--namespace=noc'],
      values,
      kube.kubeconfig,
    );
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    return stdout;
  }

  /** What `kubectl auth can-i --list` gives an account beyond what every account may, as "verb resource". */
  async function rightsOf(account: string, namespace: string) {
    const list = async (name: string) => {
      const as = `--as=system:serviceaccount:noc:${name}`;
      const table = await kubectl([
        'auth',
        'can-i',
        '--list',
        '--no-headers',
        as,
        `--namespace=${namespace}`,
      ]);
      const rows = [...table.matchAll(/^(\S*) .*\[([^\]]*)\]$/gm)];
      return rows.flatMap(([, resource, verbs]) => verbs.split(' ').map((verb) => `${verb} ${resource}`));
    };
    const [own, common] = await Promise.all([list(account), list('stranger')]);
    return own.filter((right) => !common.includes(right)).sort();
  }

  function resourceRights() {
    const plurals = readdirSync(`${ROOT}crds`).map((file) => `${parse(file).name}.plumbline.dev`);
    return plurals
      .flatMap((plural) => [`list ${plural}`, `watch ${plural}`, `patch ${plural}/status`])
      .sort();
  }

  beforeAll(async () => {
    kube = await startKube();
    const namespaces = ['noc', 'team-a', 'team-b'].map((name) => ({
      apiVersion: 'v1',
      kind: 'Namespace',
      metadata: { name, labels: RESTRICTED },
    }));
    // A pod is admitted only with an account that exists.
    const account = {
      apiVersion: 'v1',
      kind: 'ServiceAccount',
      metadata: { name: 'pods', namespace: 'noc' },
    };
    await kubectl(['create', '--filename=-'], listOf([...namespaces, account]));
  });
  afterAll(() => kube?.stop());

  /** The Pod Security level is enforced on pods, not on a StatefulSet. */
  function firstPodOf({ metadata, spec }) {
    const claim = { name: 'state', persistentVolumeClaim: { claimName: 'state-0' } };
    const hasState = spec.volumes.some(({ name }) => name === 'state');
    return {
      apiVersion: 'v1',
      kind: 'Pod',
      metadata: { ...metadata, name: 'first', namespace: 'noc' },
      spec: {
        ...spec,
        serviceAccountName: 'pods',
        volumes: hasState ? spec.volumes : [...spec.volumes, claim],
      },
    };
  }
  const DRY_RUN = ['create', '--dry-run=server', '--validate=strict', '--filename=-'];

  it.each(Object.entries(VALUE_SETS))(
    'is admitted at the restricted level with %s',
    async (_name, values) => {
      const { text, pod } = await render(values, 'trial');
      const created = await kubectl(DRY_RUN, `${text}\n---\n${JSON.stringify(firstPodOf(pod))}\n`);
      expect(created).toContain('statefulset.apps/trial-plumbline created');
      expect(created).toContain('pod/first created');
    },
  );

  it('is not admitted there as root', async () => {
    const { pod } = await render([GIT, { podSecurityContext: { runAsUser: 0 } }]);
    const { stderr } = await kube.kubectl(DRY_RUN, JSON.stringify(firstPodOf(pod)));
    expect(stderr).toContain('violates PodSecurity "restricted');
  });

  it('gives its account just the rights that its values call for, through upgrades', async () => {
    const rights = (namespace: string) => rightsOf('rights-plumbline', namespace);
    expect(await install('rights', [GIT])).toContain(
      'exec rights-plumbline-0 -- cat /var/lib/plumbline/state/token',
    );
    expect(await rights('noc')).toEqual([]);

    expect(await install('rights', [KUBE_ALONE])).toContain('kubectl apply --filename crds/');
    expect(await Promise.all([rights('noc'), rights('team-a')])).toEqual([resourceRights(), []]);

    await install('rights', [GIT, KUBE, CLUSTER]);
    expect(await Promise.all([rights('noc'), rights('team-b')])).toEqual([LEASE_RIGHTS, resourceRights()]);

    await install('rights', [GIT, CLUSTER, { kube: { enabled: true, allNamespaces: true } }]);
    expect(await rights('kube-system')).toEqual(resourceRights());
  });

  it.runIf(hasPeer('postgres') && hasPeer('victoria'))(
    'runs as a cluster with the arguments, files and rights that it is given',
    async () => {
      const [postgres, victoria] = await Promise.all([startPostgres(), startVictoria()]);
      onTestFinished(async () => void (await Promise.all([postgres.stop(), victoria.stop()])));
      const origin = Repo.create({ 'links.yaml': linkRule('1s') });
      const forge = await serveHttp(origin);
      const ours = { replicas: 2, git: { url: forge.url }, history: { url: victoria.url } };
      const values = [GIT, TOKEN_AND_TLS, KUBE, CLUSTER, ours];
      await kubectl(['create', `--filename=${ROOT}crds`]);
      await install('plumbline', values);
      const { port } = await labDevice();
      await kubectl(['apply', '--namespace=team-a', '--filename=-'], device('a', { port }) + group('edge'));

      const { certificate, key } = selfSigned('localhost');
      const secrets = {
        'network-logins': { 'git-token': GIT_TOKEN, lab: COMMUNITY },
        'plumbline-token': { token: 'chart-token' },
        'plumbline-tls': { 'tls.crt': certificate, 'tls.key': key },
        'plumbline-database': { uri: postgres.url },
      };
      const { spec } = (await render(values)).pod;
      const kubeconfig = await kube.kubeconfigFor('noc', spec.serviceAccountName);
      const pods = await Promise.all(
        [0, 1].map((index) => runPod(spec, `plumbline-${index}`, secrets, kubeconfig)),
      );
      const client = {
        PLUMBLINE_TOKEN: 'chart-token',
        NODE_EXTRA_CA_CERTS: join(tempFolder({ certificate }), 'certificate'),
      };

      for (const pod of pods) {
        for (const kind of ['startupProbe', 'readinessProbe', 'livenessProbe'])
          await eventually(async () => expect(await pod.probe(kind)).toBe(200));
        await eventually(async () => {
          const { stdout } = await plumbline(['health', `--server=https://localhost:${pod.apiPort}`], client);
          expect(stdout).toContain('xe-1 is down');
        });
      }
      await kubectl(['wait', '--namespace=team-a', '--for=condition=Ready', 'devicegroup/edge']);
      await eventually(() => expect(origin.statusLog()).not.toEqual([]));
      const leases = await kubectl([
        'get',
        'leases',
        '--namespace=noc',
        '--output=jsonpath={.items[*].metadata.name}',
      ]);
      expect(leases).toBe('plumbline-leader plumbline-replica-plumbline-0 plumbline-replica-plumbline-1');

      expect(await Promise.all(pods.map((pod) => pod.stop()))).toEqual([0, 0]);
      for (const pod of pods) expect(pod.output.stderr).not.toMatch(/forbidden/i);
    },
  );
});
