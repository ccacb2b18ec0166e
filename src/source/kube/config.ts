import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import type { KubeConfig } from '@kubernetes/client-node';
import { parse } from 'yaml';
import { isRecord } from '../../model/objects.js';
import { codeOf, UserError } from '../../model/problem.js';
import { decodeText } from '../encoding.js';

const POD_TOKEN = '/var/run/secrets/kubernetes.io/serviceaccount/token';
const LOOPBACK = /^http:\/\/(?:localhost|127\.[\d.]+|\[::1\])(?:[:/]|$)/;

/** Finds the configuration as kubectl does, but with no fallback to localhost. */
export async function loadConfig(env: NodeJS.ProcessEnv): Promise<KubeConfig> {
  const named = (env.KUBECONFIG ?? '').split(delimiter).filter((file) => file !== '');
  const wanted = named.length > 0 ? named : [join(env.HOME ?? homedir(), '.kube', 'config')];
  const files = wanted.filter((file) => existsSync(file));
  if (files.length === 0 && named.length > 0)
    throw new UserError(`KUBECONFIG names ${named.join(', ')}, which does not exist.`);
  if (files.length === 0 && !(env.KUBERNETES_SERVICE_HOST && existsSync(POD_TOKEN))) {
    throw new UserError(
      'there is no configuration for Kubernetes. Set KUBECONFIG, write ~/.kube/config, or run in a pod that has a service account token.',
    );
  }

  const { KubeConfig } = await import('@kubernetes/client-node');
  const config = new KubeConfig();
  if (files.length === 0) config.loadFromCluster();
  for (const file of files) {
    // The library takes the first entry of a name, as kubectl does.
    const part = readInto(new KubeConfig(), file);
    config.clusters.push(...part.clusters);
    config.users.push(...part.users);
    config.contexts.push(...part.contexts);
    config.currentContext ||= part.currentContext;
  }
  if (!config.getCurrentCluster())
    throw new UserError(`${files.join(', ')} has no current context. Run "kubectl config use-context".`);
  // The library refuses plain HTTP without this, and `kubectl proxy` speaks nothing else.
  config.clusters = config.clusters.map((cluster) =>
    LOOPBACK.test(cluster.server) ? { ...cluster, skipTLSVerify: true } : cluster,
  );
  return config;
}

function readInto(config: KubeConfig, file: string): KubeConfig {
  try {
    const decoded = decodeText(readFileSync(file));
    if ('problem' in decoded) throw new UserError(`${file}: ${decoded.problem}`);
    config.loadFromString(decoded.text);
    config.makePathsAbsolute(dirname(file));
    const tokenFiles = tokenFilesOf(parse(decoded.text, { logLevel: 'error' }));
    config.users = config.users.map((user) => {
      const given = tokenFiles.get(user.name);
      if (given === undefined) return user;
      const tokenFile = resolve(dirname(file), given);
      return { ...user, authProvider: { name: 'tokenFile', config: { tokenFile } } };
    });
    return config;
  } catch (error) {
    if (error instanceof UserError) throw error;
    // A parser's message quotes the file, tokens included.
    const code = codeOf(error);
    const cause = typeof code === 'string' ? ` (${code})` : '';
    throw new UserError(`${file} cannot be read as a kubeconfig${cause}. Try "kubectl config view".`);
  }
}

/** By user. The library does not know kubectl's `tokenFile`. */
function tokenFilesOf(data: unknown): Map<unknown, string> {
  const users: unknown[] = isRecord(data) && Array.isArray(data.users) ? data.users : [];
  const files = new Map<unknown, string>();
  for (const { name, user } of users.filter(isRecord)) {
    if (isRecord(user) && typeof user.tokenFile === 'string') files.set(name, user.tokenFile);
  }
  return files;
}
