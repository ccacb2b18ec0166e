import { styleText } from 'node:util';
import { rankOf, describeColors, noColors, type Color, type HealthItem } from '../model/health.js';
import { formatProblem, type Problem } from '../model/problem.js';
import { printable } from '../model/text.js';

const WIDEST_COLUMN = 48;

export function print(lines: string | readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${typeof lines === 'string' ? lines : lines.join('\n')}\n`);
}

export function printJson(data: unknown): void {
  print(JSON.stringify(data, undefined, 2));
}

/** One line of text, or the result as JSON. Gives the exit code of success. */
export function printResult({ json }: { json?: boolean }, result: object, text: string): number {
  if (json) printJson(result);
  else print(printable(text));
  return 0;
}

/** For commands whose result is something else. */
export function reportProblems(problems: readonly Problem[]): void {
  if (problems.length > 0) console.error(problems.map(formatProblem).join('\n'));
}

export function paint(color: Color, text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors() ? styleText(color, text) : text;
}

/** Aligns cells in columns. Devices' text cannot drive the terminal. */
export function table(rows: readonly string[][]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) {
    for (const [column, cell] of row.entries()) {
      widths[column] = Math.min(WIDEST_COLUMN, Math.max(widths[column] ?? 0, cell.length));
    }
  }
  return cells.map((row) => {
    const padded = row.map((cell, column) => cell.padEnd(widths[column] ?? 0));
    return padded.join('  ').trimEnd();
  });
}

/** Worst first. */
export function printHealth(items: readonly HealthItem[], json: boolean | undefined): void {
  if (json) {
    printJson({ items, next: null });
    return;
  }
  const sorted = items.toSorted((left, right) => rankOf(left.color) - rankOf(right.color));
  const rows = sorted.map(({ color, device, group, rule, trigger, keys, message }) => {
    return [color, device || '-', group, rule, trigger || '-', Object.values(keys).join(',') || '-', message];
  });
  const [heading = '', ...lines] = table([
    ['COLOR', 'DEVICE', 'GROUP', 'RULE', 'TRIGGER', 'KEYS', 'MESSAGE'],
    ...rows,
  ]);
  const painted = lines.map((line, row) =>
    line.replace(/^\w+/, (word) => paint(sorted[row]?.color ?? 'gray', word)),
  );
  const counts = noColors();
  const warnings = new Set<string>();
  for (const { color, device, group, rule, warning } of items) {
    counts[color] += 1;
    if (warning !== undefined) warnings.add(printable(`warning: ${device || group}, ${rule}: ${warning}`));
  }
  print([...(items.length > 0 ? [heading, ...painted, ''] : []), ...warnings, describeColors(counts)]);
}
