import { destination, pino, stdTimeFunctions, type Logger } from 'pino';
import type { LogLevel } from '../model/log-level.js';

export type { Logger };

/** Logs to stderr: readable on a terminal, JSON otherwise. */
export async function createLogger(level: LogLevel): Promise<Logger> {
  const options = { level, base: null, timestamp: stdTimeFunctions.isoTime };
  if (!process.stderr.isTTY) {
    const formatters = { level: (label: string) => ({ level: label }) };
    return pino({ ...options, formatters }, destination({ dest: process.stderr.fd, sync: true }));
  }
  const { build } = await import('pino-pretty');
  return pino(
    options,
    build({ destination: process.stderr.fd, sync: true, singleLine: true, translateTime: 'SYS:HH:MM:ss' }),
  );
}
