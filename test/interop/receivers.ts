import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Kafka, logLevel } from 'kafkajs';
import { expect, onTestFinished, vi } from 'vitest';
import { httpReceiver, unusedPort } from '../notify/support.js';
import { selfSigned } from '../sensors/syslog/certificate.js';
import { eventually, ROOT } from '../support/cli.js';
import { tempFolder, writeFiles } from '../support/folders.js';
import { findProgram } from './peers.js';

// Real receivers of notifications, each on loopback alone.

const { certificate, key } = selfSigned('peer.test');
export const TRUST = { ca: certificate, serverName: 'peer.test' };

function start(program: string, args: string[]) {
  const child = spawn(program, args);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const closed = once(child, 'close');
  const kill = () => child.kill('SIGKILL');
  process.on('exit', kill);
  return {
    output,
    async stop() {
      process.off('exit', kill);
      kill();
      await closed;
    },
  };
}

export async function startSmtp() {
  const [port, tlsPort] = await Promise.all([unusedPort(), unusedPort()]);
  const pem = join(tempFolder({ 'peer.pem': key + certificate }), 'peer.pem');
  const args = [`${ROOT}test/interop/smtp-server.py`, `${port}`, `${tlsPort}`, pem];
  const { output, stop } = start(findProgram('peerPython'), args);
  onTestFinished(stop);
  await eventually(() => expect(output.stderr).toMatch(/^ready$/m));
  const addresses = { host: '127.0.0.1', from: 'noc@example.com', to: ['ann@example.com'], tls: TRUST };
  return {
    starttls: { ...addresses, port, username: 'noc', password: 'right' },
    tls: { ...addresses, port: tlsPort, security: 'tls' as const },
    mails: () =>
      output.stdout
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
  };
}

/** It passes each alert on at once, to a webhook of ours. */
export async function startAlertmanager() {
  const hook = await httpReceiver();
  const config = {
    route: { receiver: 'hook', group_by: ['alertname'], group_wait: '0s', group_interval: '1s' },
    receivers: [{ name: 'hook', webhook_configs: [{ url: hook.url, send_resolved: true }] }],
  };
  const folder = tempFolder({ 'config.yml': JSON.stringify(config) });
  const address = `127.0.0.1:${await unusedPort()}`;
  const url = `http://${address}`;
  const launch = async () => {
    const { stop } = start(findProgram('alertmanager'), [
      `--config.file=${folder}/config.yml`,
      `--storage.path=${folder}/data`,
      `--web.listen-address=${address}`,
      '--cluster.listen-address=',
    ]);
    onTestFinished(stop);
    await eventually(async () => expect((await fetch(`${url}/api/v2/alerts`)).status).toBe(200));
    return stop;
  };
  let stop = await launch();
  return {
    url,
    firing: async () => (await fetch(`${url}/api/v2/alerts`)).json(),
    passedOn: () => hook.posts.flatMap(({ body }) => JSON.parse(body).alerts),
    async restart() {
      await stop();
      stop = await launch();
    },
  };
}

const JAVA_FLAGS = ['-Xmx512m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

/** One node in KRaft mode, with a listener for each way to connect. */
export async function startKafka() {
  const folder = mkdtempSync(join(tmpdir(), 'plumbline-kafka-'));
  const ports = await Promise.all(Array.from({ length: 5 }, unusedPort));
  const [plain, secure, login, secureLogin, controller] = ports.map((port) => `127.0.0.1:${port}`);
  const listeners = `PLAINTEXT://${plain},SSL://${secure},SASL_PLAINTEXT://${login},SASL_SSL://${secureLogin}`;
  const plainUsers = 'org.apache.kafka.common.security.plain.PlainLoginModule required user_noc="right";';
  const scramUsers = 'org.apache.kafka.common.security.scram.ScramLoginModule required;';
  const settings = {
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@${controller}`,
    'controller.listener.names': 'CONTROLLER',
    listeners: `${listeners},CONTROLLER://${controller}`,
    'advertised.listeners': listeners,
    'listener.security.protocol.map':
      'CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SSL:SSL,SASL_PLAINTEXT:SASL_PLAINTEXT,SASL_SSL:SASL_SSL',
    'log.dirs': join(folder, 'data'),
    'num.partitions': 3,
    'offsets.topic.replication.factor': 1,
    'offsets.topic.num.partitions': 1,
    'group.initial.rebalance.delay.ms': 0,
    'broker.session.timeout.ms': 3000,
    'broker.heartbeat.interval.ms': 500,
    'ssl.keystore.type': 'PEM',
    'ssl.keystore.location': join(folder, 'peer.pem'),
    'listener.name.sasl_ssl.sasl.enabled.mechanisms': 'PLAIN',
    'listener.name.sasl_ssl.plain.sasl.jaas.config': plainUsers,
    'listener.name.sasl_plaintext.sasl.enabled.mechanisms': 'SCRAM-SHA-256,SCRAM-SHA-512',
    'listener.name.sasl_plaintext.scram-sha-256.sasl.jaas.config': scramUsers,
    'listener.name.sasl_plaintext.scram-sha-512.sasl.jaas.config': scramUsers,
  };
  const properties = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
  writeFiles(folder, { 'peer.pem': key + certificate, 'server.properties': properties.join('') });
  const config = join(folder, 'server.properties');
  await promisify(execFile)(findProgram('kafka'), [
    ...JAVA_FLAGS,
    ...['kafka.tools.StorageTool', 'format', '--config', config, '--cluster-id', 'cGx1bWJsaW5lLXRlc3RzIQ'],
    ...[256, 512].flatMap((bits) => ['--add-scram', `SCRAM-SHA-${bits}=[name=noc,password=right]`]),
  ]);

  const client = new Kafka({ brokers: [plain], logLevel: logLevel.NOTHING });
  const asAdmin = async (work) => {
    const admin = client.admin({ retry: { retries: 0 } });
    try {
      await admin.connect();
      return await work(admin);
    } finally {
      await admin.disconnect();
    }
  };
  const launch = async () => {
    const { output, stop } = start(findProgram('kafka'), [...JAVA_FLAGS, 'kafka.Kafka', config]);
    const answers = async () =>
      expect((await asAdmin((admin) => admin.describeCluster())).brokers).toHaveLength(1);
    await vi.waitFor(answers, { timeout: 80_000, interval: 200 }).catch(async () => {
      await stop();
      throw new Error(`Kafka did not start:\n${output.stdout}${output.stderr}`);
    });
    return stop;
  };
  let stop = await launch();
  return {
    brokers: { plain, secure, login, secureLogin },
    createTopic: (topic: string, configEntries: object[] = []) =>
      asAdmin((admin) => admin.createTopics({ waitForLeaders: false, topics: [{ topic, configEntries }] })),
    /** A list that fills with the topic's records until the test ends. */
    async follow(topic: string) {
      const records = [];
      const consumer = client.consumer({ groupId: `readers-of-${topic}`, maxWaitTimeInMs: 100 });
      onTestFinished(() => consumer.disconnect());
      await consumer.connect();
      await eventually(() => consumer.subscribe({ topic, fromBeginning: true }));
      await consumer.run({
        async eachMessage({ partition, message: { key, value, headers } }) {
          records.push({ partition, key: `${key}`, value: JSON.parse(`${value}`), headers });
        },
      });
      return records;
    },
    async whileDown(work: () => Promise<void>) {
      await stop();
      try {
        await work();
      } finally {
        stop = await launch();
      }
    },
    async stop() {
      await stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
