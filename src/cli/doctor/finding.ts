export const REINSTALL = 'Install Plumbline again.';

export interface Finding {
  outcome: 'ok' | 'skipped' | 'warning' | 'failed';
  message: string;
  /** Of each warning and failure. */
  remedy?: string;
}

export function ok(message: string): Finding {
  return { outcome: 'ok', message };
}

export function skipped(message: string): Finding {
  return { outcome: 'skipped', message };
}

export function warning(message: string, remedy: string): Finding {
  return { outcome: 'warning', message, remedy };
}

export function failed(message: string, remedy: string): Finding {
  return { outcome: 'failed', message, remedy };
}
