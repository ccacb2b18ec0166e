import { printable } from './text.js';

export interface Position {
  file: string;
  line: number;
  column: number;
  /** In a Kubernetes object, which has no lines. */
  path?: Path;
}

/** A fault in the user's files: where, what, and what to do. */
export interface Problem extends Position {
  severity: 'error' | 'warning';
  message: string;
  /** For the status of a Kubernetes object, where it is not `ValidationFailed`. */
  reason?: 'NotGranted';
  /** The files of other Kubernetes objects that have a part in it. */
  involves?: string[];
}

/** The keys and list indexes that lead to a value in a document. */
export type Path = readonly (string | number)[];

/** A fault that the user can mend. It is printed without a stack trace. */
export class UserError extends Error {}

export function formatProblem(problem: Problem): string {
  const label = problem.severity === 'warning' ? 'warning: ' : '';
  return `${printable(problem.file)}:${problem.line}:${problem.column}: ${label}${problem.message}`;
}

/** `spec.playbooks[0].name`. */
export function formatPath(path: Path): string {
  const steps = path.map((step) => (/^\d+$/.test(String(step)) ? `[${step}]` : `.${step}`));
  return printable(steps.join('').replace(/^\./, ''));
}

export function isError(problem: Problem): boolean {
  return problem.severity === 'error';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or library error. */
export function codeOf(error: unknown): unknown {
  return typeof error === 'object' && error !== null && 'code' in error ? error.code : undefined;
}
