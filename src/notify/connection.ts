import { isIP } from 'node:net';
import { checkServerIdentity, type ConnectionOptions } from 'node:tls';
import { codeOf, messageOf } from '../model/problem.js';
import type { ClientTls } from '../model/sensors/tls.js';
import { revealTls } from '../sensors/tls.js';
import { DeliveryError, type Reveal } from './sender.js';

export const ATTEMPT_MS = 30_000;

export async function tlsOptions(
  channel: string,
  tls: ClientTls | undefined,
  reveal: Reveal,
): Promise<ConnectionOptions> {
  const { pems } = await revealTls(channel, tls, reveal).catch((error: unknown) => {
    throw new DeliveryError(messageOf(error));
  });
  const options = { ...pems, rejectUnauthorized: !tls?.skipVerify };
  const serverName = tls?.serverName;
  if (serverName === undefined) return options;
  return {
    ...options,
    ...(!isIP(serverName) && { servername: serverName }),
    checkServerIdentity: (_host, certificate) => checkServerIdentity(serverName, certificate),
  };
}

export function tooSlow(): DeliveryError {
  return new DeliveryError('the server did not answer in time.');
}

/** Tells only the error's code, since its text may quote a secret URL. */
export function connectionFailure(channel: string, error: unknown): DeliveryError {
  const given = codeOf(error);
  const code = typeof given === 'string' ? given : 'no reason given';
  if (/CERT|SIGNATURE|ISSUER/.test(code))
    return new DeliveryError(`TLS fails (${code}). Check ${channel}.tls.`);
  if (/^(?:HPE_|EPROTO|ERR_SSL)/.test(code))
    return new DeliveryError(
      `the server does not speak as expected (${code}). Check the port, and whether it speaks TLS.`,
    );
  if (/^(?:ECONNRESET|EPIPE)/.test(code))
    return new DeliveryError(`the server broke off the connection (${code}). See its log.`);
  return new DeliveryError(`the server cannot be reached (${code}). Check its address, and that it runs.`);
}

/** Gives `work` a signal that aborts when an attempt has had its time, or when `stop` does. */
export async function withDeadline<Result>(
  stop: AbortSignal,
  work: (signal: AbortSignal) => Promise<Result>,
  longestMs = ATTEMPT_MS,
): Promise<Result> {
  const attempt = new AbortController();
  const abort = (): void => attempt.abort();
  const timer = setTimeout(abort, stop.aborted ? 0 : longestMs);
  stop.addEventListener('abort', abort);
  try {
    return await work(attempt.signal);
  } finally {
    clearTimeout(timer);
    stop.removeEventListener('abort', abort);
  }
}
