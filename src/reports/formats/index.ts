import { CSV_NEEDS_SNAPSHOTS, type ReportFormat } from '../../model/kinds/report.js';
import { UserError } from '../../model/problem.js';
import { Turns } from '../../source/turns.js';
import type { ReportDiff } from '../diff.js';
import type { ReportDocument } from '../document.js';
import { csvPieces } from './csv.js';
import { diffHtml, diffText } from './differences.js';
import { jsonPieces } from './json.js';
import { reportHtml } from './report-html.js';

export const DIFF_FORMATS = ['text', 'json', 'html'] as const;
export type DiffFormat = (typeof DIFF_FORMATS)[number];

export const CONTENT_TYPES: Record<ReportFormat | DiffFormat, string> = {
  html: 'text/html; charset=utf-8',
  json: 'application/json; charset=utf-8',
  csv: 'text/csv; charset=utf-8',
  text: 'text/plain; charset=utf-8',
};

const CHUNK_LENGTH = 2 ** 16;

function* jsonFile(data: object): Generator<string> {
  yield* jsonPieces(data);
  yield '\n';
}

export async function render(report: ReportDocument, format: ReportFormat): Promise<Buffer> {
  if (format === 'csv' && report.snapshots.length === 0) throw new UserError(CSV_NEEDS_SNAPSHOTS);
  return gather({ html: reportHtml, json: jsonFile, csv: csvPieces }[format](report));
}

export function renderDiff(diff: ReportDiff, format: DiffFormat): Promise<Buffer> {
  return gather({ html: diffHtml, json: jsonFile, text: diffText }[format](diff));
}

async function gather(pieces: Iterable<string>): Promise<Buffer> {
  const turns = new Turns();
  const chunks: Buffer[] = [];
  let chunk = '';
  for (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_LENGTH) continue;
    chunks.push(Buffer.from(chunk));
    chunk = '';
    if (turns.isOver) await turns.next();
  }
  return Buffer.concat([...chunks, Buffer.from(chunk)]);
}
