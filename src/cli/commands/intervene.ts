import { userInfo } from 'node:os';
import { isRecord } from '../../model/objects.js';
import { jsonOf, request, unexpectedAnswer, type ClientOptions } from '../client.js';
import { printStatus, type StatusBody } from './status.js';

/** It waits for a revision that is being applied. */
const TIMEOUT_MS = 600_000;

interface InterventionOptions extends ClientOptions {
  reason: string;
  by?: string;
  force?: boolean;
}

export function suspend(options: InterventionOptions): Promise<number> {
  return intervene('suspend', options);
}

export function resume(options: InterventionOptions): Promise<number> {
  return intervene('resume', options);
}

async function intervene(action: string, options: InterventionOptions): Promise<number> {
  const { reason, by = login(), force } = options;
  const response = await request(options, `/api/v1/${action}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ by, reason, force }),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  const body = await jsonOf(response);
  if (!response.ok || !isRecord(body) || !('conditions' in body))
    throw unexpectedAnswer(options, response, body);
  printStatus(body as unknown as StatusBody, options.json);
  return 0;
}

function login(): string | undefined {
  try {
    return userInfo().username;
  } catch {
    // A container's user may have no name.
    return undefined;
  }
}
