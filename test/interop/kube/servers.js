// A real kube-apiserver with etcd. There is no kubelet and no controller manager: no pod runs,
// a new namespace has no default service account, and a deleted one stays Terminating.
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { get } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { answersOk, freePorts, runProgram, serverProcess } from '../processes.js';
import { requireProgram } from '../programs.js';

/** Go spends much of a start on collecting garbage. */
const SERVER_ENV = { GOGC: '400' };

export async function startKube() {
  const folder = await mkdtemp(join(tmpdir(), 'plumbline-kube-'));
  const [port, etcdPort, etcdPeerPort] = await freePorts(3);
  const site = {
    folder,
    port,
    url: `https://127.0.0.1:${port}`,
    etcdUrl: `http://127.0.0.1:${etcdPort}`,
    adminToken: randomUUID(),
    // The API server writes this as it starts.
    certificate: join(folder, 'certs', 'apiserver.crt'),
  };
  const etcd = etcdProcess(site, `http://127.0.0.1:${etcdPeerPort}`);
  const apiServer = await apiServerProcess(site);

  async function stop() {
    await apiServer.stop();
    await etcd.stop();
    await rm(folder, { recursive: true, force: true });
  }

  try {
    await etcd.start();
    await apiServer.start();
  } catch (error) {
    await stop();
    throw error;
  }

  const kubeconfig = await writeKubeconfig(site, 'default', site.adminToken);
  function kubectl(args, stdin) {
    const common = [`--kubeconfig=${kubeconfig}`, `--cache-dir=${join(folder, 'cache')}`];
    return runProgram(requireProgram('kubectl'), [...common, ...args], { stdin });
  }

  return {
    url: site.url,
    kubeconfig,
    kubectl,
    /** The path of a kubeconfig for a service account that exists, with its namespace as the default. */
    async kubeconfigFor(namespace, serviceAccount) {
      const made = await kubectl(['create', 'token', serviceAccount, `--namespace=${namespace}`]);
      if (made.code !== 0) throw new Error(`No token for ${namespace}/${serviceAccount}: ${made.stderr}`);
      return writeKubeconfig(site, namespace, made.stdout.trim());
    },
    /** Kills the API server. etcd, the port and the certificate stay. */
    stopServer: apiServer.stop,
    startServer: apiServer.start,
    async restart() {
      await apiServer.stop();
      await apiServer.start();
    },
    stop,
  };
}

function etcdProcess({ folder, etcdUrl }, peerUrl) {
  const args = [
    `--data-dir=${join(folder, 'etcd')}`,
    `--listen-client-urls=${etcdUrl}`,
    `--advertise-client-urls=${etcdUrl}`,
    `--listen-peer-urls=${peerUrl}`,
    `--initial-advertise-peer-urls=${peerUrl}`,
    `--initial-cluster=default=${peerUrl}`,
    // A lone member still waits for one election.
    '--heartbeat-interval=20',
    '--election-timeout=100',
    '--unsafe-no-fsync',
  ];
  return serverProcess(requireProgram('etcd'), args, {
    env: SERVER_ENV,
    isReady: () => answersOk(`${etcdUrl}/health`),
  });
}

async function apiServerProcess(site) {
  const [signingKey, tokens] = [join(site.folder, 'accounts.key'), join(site.folder, 'tokens.csv')];
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  await writeFile(signingKey, privateKey.export({ type: 'sec1', format: 'pem' }));
  await writeFile(tokens, `${site.adminToken},admin,admin,system:masters\n`);
  const args = [
    `--etcd-servers=${site.etcdUrl}`,
    '--bind-address=127.0.0.1',
    '--advertise-address=127.0.0.1',
    `--secure-port=${site.port}`,
    // The endpoints of the Service `kubernetes` may not be on loopback.
    '--endpoint-reconciler-type=none',
    `--cert-dir=${join(site.folder, 'certs')}`,
    '--authorization-mode=RBAC',
    `--token-auth-file=${tokens}`,
    `--service-account-issuer=${site.url}`,
    `--service-account-key-file=${signingKey}`,
    `--service-account-signing-key-file=${signingKey}`,
    // Only numbers in Service objects: nothing routes them.
    '--service-cluster-ip-range=192.0.2.0/24',
    '--enable-priority-and-fairness=false',
    '--profiling=false',
  ];
  return serverProcess(requireProgram('kubeApiserver'), args, {
    env: SERVER_ENV,
    isReady: async () => (await answers(site, '/readyz')) && answers(site, '/api/v1/namespaces/default'),
  });
}

async function answers({ url, certificate, adminToken }, path) {
  const options = {
    ca: await readFile(certificate),
    headers: { authorization: `Bearer ${adminToken}` },
    agent: false,
    signal: globalThis.AbortSignal.timeout(5000),
  };
  return new Promise((resolve, reject) => {
    get(`${url}${path}`, options, (response) => resolve(response.resume().statusCode === 200)).on(
      'error',
      reject,
    );
  });
}

async function writeKubeconfig({ folder, url, certificate }, namespace, token) {
  const path = join(folder, `kubeconfig-${randomUUID()}.json`);
  const authority = await readFile(certificate, 'base64');
  const config = {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name: 'test', cluster: { server: url, 'certificate-authority-data': authority } }],
    users: [{ name: 'test', user: { token } }],
    contexts: [{ name: 'test', context: { cluster: 'test', user: 'test', namespace } }],
    'current-context': 'test',
  };
  await writeFile(path, JSON.stringify(config), { mode: 0o600 });
  return path;
}
