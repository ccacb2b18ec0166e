import { mkdirSync } from 'node:fs';
import { get } from 'node:https';
import { join } from 'node:path';
import { launch } from '../../support/cli.js';
import { tempFolder, writeFiles } from '../../support/folders.js';
import { freePorts } from '../processes.js';

type Secrets = Record<string, Record<string, string>>;

/**
 * Does the kubelet's part for a rendered pod: volumes become folders, and the container a process on loopback,
 * with free ports for its own.
 */
export async function runPod(spec, name: string, secrets: Secrets, kubeconfig: string) {
  const [container] = spec.containers;
  const root = tempFolder();
  for (const { name: volumeName, mountPath } of container.volumeMounts) {
    mkdirSync(join(root, mountPath), { recursive: true });
    const volume = spec.volumes.find((candidate) => candidate.name === volumeName);
    writeFiles(join(root, mountPath), filesOf(volume, secrets));
  }

  const fields = { 'metadata.name': name, 'status.podIP': '127.0.0.1' };
  const env = { KUBECONFIG: kubeconfig };
  for (const { name: variable, valueFrom } of container.env) {
    const { fieldRef, secretKeyRef } = valueFrom;
    env[variable] = fieldRef ? fields[fieldRef.fieldPath] : secrets[secretKeyRef.name][secretKeyRef.key];
  }

  const free = await freePorts(container.ports.length);
  const portOf = (key: string, value: unknown) =>
    free[container.ports.findIndex((port) => port[key] === value)];
  const args = container.args.map((arg) =>
    arg
      .replace(/\$\((\w+)\)/g, (_match, variable) => env[variable])
      .replace('=/', `=${root}/`)
      .replace(
        /(?<=listen=).*:(\d+)$/,
        (_match, port) => `127.0.0.1:${portOf('containerPort', Number(port))}`,
      ),
  );
  const running = launch([...args, '--receive-on=127.0.0.1'], env);

  return {
    ...running,
    apiPort: portOf('name', 'api'),
    /** The status of the answer to a probe over HTTPS. The kubelet checks no certificate. */
    probe(kind: string) {
      const { scheme, port, path } = container[kind].httpGet;
      const url = `${scheme.toLowerCase()}://127.0.0.1:${portOf('name', port)}${path}`;
      return new Promise((resolve, reject) => {
        get(url, { rejectUnauthorized: false }, (response) => resolve(response.resume().statusCode)).on(
          'error',
          () => reject(new Error(`${name} does not answer: ${running.output.stderr}`)),
        );
      });
    },
  };
}

function filesOf(volume, secrets: Secrets) {
  if (volume?.secret) return secrets[volume.secret.secretName];
  const entries = (volume?.projected?.sources ?? []).flatMap(({ secret: { name, items } }) =>
    items ? items.map(({ key, path }) => [path, secrets[name][key]]) : Object.entries(secrets[name]),
  );
  return Object.fromEntries(entries);
}
