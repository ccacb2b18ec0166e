import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { extname } from 'node:path';
import { pauses } from '../../audit/pause.js';
import { REPORT_FORMATS, type ChartSpec, type SnapshotSpec } from '../../model/kinds/report.js';
import { codeOf, UserError } from '../../model/problem.js';
import { listSome, printable, quote } from '../../model/text.js';
import { diffReports } from '../../reports/diff.js';
import type { ReportDocument } from '../../reports/document.js';
import type { Delivery } from '../../reports/entry.js';
import { DIFF_FORMATS, renderDiff } from '../../reports/formats/index.js';
import { describeHealth } from '../../reports/formats/phrases.js';
import { parseReport } from '../../reports/parse.js';
import { decodeText } from '../../source/encoding.js';
import type { ClientOptions } from '../client.js';
import { print, printJson, table } from '../output.js';
import { afterFirstAttempts, fetchEntry, fetchFile, fetchList, fetchStored } from '../report-client.js';

const LARGEST_FILE_MIB = 256;
const OTHER_ENDINGS = new Map([
  ['htm', 'html'],
  ['txt', 'text'],
]);

interface OutputOptions extends ClientOptions {
  format?: string;
  out?: string;
}

interface CreateOptions extends OutputOptions {
  group?: string[];
  period?: string;
  chart?: ChartSpec[];
  snapshot?: SnapshotSpec[];
  save?: boolean;
  send?: boolean;
  to?: string[];
}

function formatOf<Format extends string>(
  { format, out = '' }: OutputOptions,
  formats: readonly [Format, ...Format[]],
): Format {
  const wanted = format ?? extname(out).slice(1).toLowerCase();
  const found = formats.find((each) => each === (OTHER_ENDINGS.get(wanted) ?? wanted));
  if (found) return found;
  if (wanted === '') return formats[0];
  throw new UserError(
    `${quote(out)} ends in no format. Use ${formats.join(', ')}, or name one with --format.`,
  );
}

function deliver(content: Buffer, { out }: OutputOptions): number {
  try {
    if (out === undefined) process.stdout.write(content);
    else writeFileSync(out, content);
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'its folder does not exist' : String(codeOf(error));
    throw new UserError(`cannot write ${quote(out ?? '')}: ${cause}. Choose another --out.`);
  }
  return 0;
}

function describeDelivery({ destination, state, attempts, error }: Delivery): string {
  if (state === 'sent') return `sent to ${destination}${error === null ? '' : `, but ${error}`}`;
  if (error === null) return `not yet sent to ${destination}`;
  const outlook = state === 'failed' ? 'given up' : 'will be tried again';
  return `not sent to ${destination} (attempt ${attempts}, ${outlook}): ${error}`;
}

export async function create(report: string | undefined, options: CreateOptions): Promise<number> {
  const { group: groups, period, chart: charts, snapshot: snapshots, save, send, to: destinations } = options;
  const wish = { report, groups, period, charts, snapshots };
  const format = formatOf(options, REPORT_FORMATS);
  if (!save && !send && !destinations)
    return deliver(await fetchFile(options, '/render', { ...wish, format }), options);

  const formats = options.format === undefined ? undefined : [format];
  const entry = await fetchEntry(options, 'POST', '', { ...wish, formats, send, destinations });
  print(printable(entry.id));
  if (options.out !== undefined) deliver(await fetchStored(options, entry.id, format), options);
  const { deliveries } = await afterFirstAttempts(options, entry);
  for (const delivery of deliveries) console.error(printable(describeDelivery(delivery)));
  return deliveries.every(({ state }) => state === 'sent') ? 0 : 1;
}

export async function list(report: string | undefined, options: ClientOptions): Promise<number> {
  const body = await fetchList(options, report);
  if (options.json) {
    printJson(body);
    return 0;
  }
  const { items, scheduled } = body;
  const rows = items.map(({ id, scope, by, health, deliveries }) => {
    const mail = deliveries.map(describeDelivery).join('; ') || '-';
    return [id, scope ? listSome(scope, 3) : 'all', by ?? 'schedule', describeHealth(health), mail];
  });
  print(
    rows.length > 0
      ? table([['ID', 'GROUPS', 'BY', 'HEALTH', 'MAIL'], ...rows])
      : `No reports${report === undefined ? '' : ` of ${quote(report)}`} are stored.`,
  );
  const plans = scheduled.map(({ report: name, dueAt, error }) => {
    if (dueAt === null) return `${name} has no further start.`;
    return error === null
      ? `${name} is due at ${dueAt}.`
      : `${name} was due at ${dueAt}, and fails: ${error}`;
  });
  if (plans.length > 0) print(['', ...plans.map(printable)]);
  return 0;
}

export async function get(id: string, options: OutputOptions): Promise<number> {
  return deliver(await fetchStored(options, id, formatOf(options, REPORT_FORMATS)), options);
}

export async function remove(id: string, options: ClientOptions): Promise<number> {
  const entry = await fetchEntry(options, 'DELETE', `/${encodeURIComponent(id)}`);
  console.error(`Removed ${printable(entry.id)}.`);
  return 0;
}

export async function diff(before: string, after: string, options: OutputOptions): Promise<number> {
  const difference = await diffReports(
    await load(before, options),
    await load(after, options),
    pauses(undefined),
  );
  return deliver(await renderDiff(difference, formatOf(options, DIFF_FORMATS)), options);
}

/** The controller is asked only for what is no file. */
async function load(given: string, options: ClientOptions): Promise<ReportDocument> {
  const file = statSync(given, { throwIfNoEntry: false });
  const name = printable(given);
  if (!file || file.isDirectory()) {
    if (/[/\\]|\.(?:json|html|csv)$/i.test(given)) throw new UserError(`${name} is no file. Check the path.`);
    return parseReport((await fetchStored(options, given, 'json')).toString(), given);
  }
  if (file.size > LARGEST_FILE_MIB * 2 ** 20)
    throw new UserError(`${name} is larger than ${LARGEST_FILE_MIB} MiB, so it is not a report.`);
  const decoded = decodeText(readFileSync(given));
  if ('problem' in decoded) throw new UserError(`${name}:${decoded.line}: ${decoded.problem}`);
  return parseReport(decoded.text, given);
}
