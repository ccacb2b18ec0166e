import { isIP } from 'node:net';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { parseDuration } from '../model/duration.js';
import type { TlsFiles } from '../server/certificate.js';
import type { Address } from '../server/server.js';

const SHORTEST_INTERVAL_MS = 10;
const LONGEST_INTERVAL_MS = 7 * 24 * 3_600_000;

export function parseInterval(text: string): number {
  const ms = parseDuration(text);
  if (ms !== undefined && ms >= SHORTEST_INTERVAL_MS && ms <= LONGEST_INTERVAL_MS) return ms;
  throw new InvalidArgumentError('Write a duration from 10ms to 1w, such as 30s.');
}

export function parseAddress(text: string): Address {
  const [, bracketed, plain, port] = /^(?:\[([^\]]+)\]|([^[\]]+)):(\d{1,5})$/.exec(text) ?? [];
  // Kubernetes gives a pod's IPv6 address without brackets.
  const host = bracketed ?? (plain?.includes(':') && isIP(plain) === 0 ? undefined : plain);
  if (host !== undefined && Number(port) <= 65535) return { host, port: Number(port) };
  throw new InvalidArgumentError('Write HOST:PORT, such as 127.0.0.1:8470 or [::1]:8470.');
}

function parseServer(text: string): string {
  const url = text.includes('://') ? text : `http://${text}`;
  if (URL.canParse(url) && /^https?:/.test(url)) return url.replace(/\/+$/, '');
  throw new InvalidArgumentError('Write a URL, such as http://127.0.0.1:8470.');
}

export function intervalOption(flags: string, description: string, standard: string): Option {
  return new Option(flags, description).argParser(parseInterval).default(parseInterval(standard), standard);
}

export function listenOption(): Option {
  const standard = '127.0.0.1:8470';
  return new Option('--listen <host:port>', 'where the API listens')
    .argParser(parseAddress)
    .default(parseAddress(standard), standard);
}

export function receiveOption(): Option {
  const description = 'the address that takes syslog, traps, flows and telemetry (default: all)';
  return new Option('--receive-on <address>', description).argParser((text) => {
    if (isIP(text) !== 0) return text;
    throw new InvalidArgumentError('Write an IP address of this machine, with no port.');
  });
}

export function proxyOption(): Option {
  const description = "believe these proxies about a caller's address";
  return new Option('--trust-proxy <addresses>', description).argParser((text) => {
    const networks = text.split(',').map((network) => network.trim());
    if (networks.every(isNetwork)) return networks;
    throw new InvalidArgumentError('Write IP addresses or networks, such as 127.0.0.1,10.0.0.0/8.');
  });
}

function isNetwork(text: string): boolean {
  const [, address = '', bits = '1'] = /^([^/%]+)(?:\/([1-9]\d*))?$/.exec(text) ?? [];
  return isIP(address) !== 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
}

export function tlsFilesOf(
  { tlsCert: cert, tlsKey: key }: { tlsCert?: string; tlsKey?: string },
  command: Command,
): TlsFiles | undefined {
  if (cert !== undefined && key !== undefined) return { cert, key };
  if (cert !== undefined || key !== undefined) command.error('error: --tls-cert and --tls-key go together');
  return undefined;
}

export function functionsOption(): Option {
  return new Option('--allow-functions', "run the repository's Python, with your rights");
}

export function serverOption(): Option {
  return new Option('--server <url>', 'the controller')
    .argParser(parseServer)
    .default('http://127.0.0.1:8470');
}
