import { userInfo } from 'node:os';
import { tell, type ClientOptions } from '../client.js';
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
  const path = `/api/v1/${action}`;
  printStatus(
    await tell<StatusBody>(options, path, { by, reason, force }, 'conditions', TIMEOUT_MS),
    options.json,
  );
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
