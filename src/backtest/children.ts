import { fork } from 'node:child_process';
import { PassThrough, type Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { UserError } from '../model/problem.js';
import { HistoryFault } from '../store/reader.js';
import { MissingFiles, type ChildMessage, type Job, type Progress } from './job.js';

/** For each thread of a child. */
const HEAP_MIB = 2048;
/** A young generation of one size keeps memory flat, and a collector without threads takes less CPU time in all. */
const V8_FLAGS = [
  `--max-old-space-size=${HEAP_MIB}`,
  '--min-semi-space-size=8',
  '--max-semi-space-size=8',
  '--single-threaded-gc',
];
const KEPT_STDERR = 4096;

export interface Child {
  output: Readable;
  /** Settles once the process has gone and `output` has been read. */
  ended: Promise<void>;
}

/** Does a job in a process of its own, which `signal` kills. */
export function startChild(job: Job, signal: AbortSignal, onProgress?: (progress: Progress) => void): Child {
  return startProcess(new URL('child.js', import.meta.url), job, signal, onProgress);
}

/** Its output, which ends well only if the child does. */
export function wholeOutputOf({ output, ended }: Child, signal: AbortSignal): Readable {
  const whole = new PassThrough();
  Promise.all([ended, pipeline(output, whole, { end: false, signal })]).then(
    () => whole.end(),
    (error: unknown) => whole.destroy(error as Error),
  );
  return whole;
}

/** `module` calls `doJob`. */
export function startProcess(
  module: URL,
  job: object,
  signal: AbortSignal,
  onProgress?: (progress: Progress) => void,
): Child {
  signal.throwIfAborted();
  const child = fork(module, {
    // It needs no token, and no secret but what its job holds.
    env: Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('PLUMBLINE_'))),
    execArgv: V8_FLAGS,
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    serialization: 'advanced',
  });
  const { stdout: output, stderr } = child;
  let said = '';
  let fault: Error | undefined;
  const kill = (): void => {
    child.kill('SIGKILL');
    output?.destroy();
  };
  const ended = new Promise<void>((resolve, reject) => {
    child.on('error', reject).on('close', (code, killedBy) => {
      signal.removeEventListener('abort', kill);
      if (signal.aborted) reject(signal.reason as Error);
      else if (code === 0) resolve();
      else reject(fault ?? explainDeath(killedBy ?? `code ${code ?? ''}`, said));
    });
  });
  // The caller may be busy with `output` when this rejects.
  ended.catch(() => undefined);
  if (!output || !stderr) throw new Error('a child process could not be started');

  signal.addEventListener('abort', kill);
  stderr.setEncoding('utf8').on('data', (text: string) => (said = (said + text).slice(0, KEPT_STDERR)));
  child.on('message', (message: ChildMessage) => {
    if ('progress' in message) onProgress?.(message.progress);
    else if ('historyFault' in message) fault = new HistoryFault(message.historyFault);
    else fault = 'missing' in message ? new MissingFiles(message.missing) : new UserError(message.refusal);
  });
  // A child that cannot take its job has died, and `ended` says why.
  child.send(job, () => undefined);
  return { output, ended };
}

function explainDeath(cause: string, stderr: string): Error {
  if (/out of memory|memory limit/i.test(stderr)) {
    return new UserError(
      `this needs more than the ${HEAP_MIB} MiB of memory that it may take. Split the change, or shorten its windows.`,
    );
  }
  return new Error(`a child process ended with ${cause}: ${stderr}`);
}
