import { setTimeout } from 'node:timers/promises';
import { isRecord } from '../model/objects.js';
import { UserError } from '../model/problem.js';
import type { PlannedReport, ReportEntry } from '../reports/entry.js';
import { ask, jsonOf, jsonRequest, request, unexpectedAnswer, type ClientOptions } from './client.js';

/** Longer than the controller's own deadline, which gives the better message. */
const TIMEOUT_MS = 280_000;
const PROGRESS_EVERY_MS = 5000;
const MAIL_WAIT_MS = 30_000;

export interface ReportList {
  items: ReportEntry[];
  next: string | null;
  scheduled: PlannedReport[];
}

async function call(options: ClientOptions, method: string, path: string, body?: object): Promise<Response> {
  const progress = setInterval(
    () => console.error('The controller is still working on it.'),
    PROGRESS_EVERY_MS,
  );
  try {
    const response = await request(options, `/api/v1/reports${path}`, {
      ...jsonRequest(method, body),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    if (response.ok) return response;
    throw unexpectedAnswer(options, response, await jsonOf(response));
  } finally {
    clearInterval(progress);
  }
}

export async function fetchFile(options: ClientOptions, path: string, body?: object): Promise<Buffer> {
  const response = await call(options, body ? 'POST' : 'GET', path, body);
  if (!response.headers.has('content-disposition')) throw unexpectedAnswer(options, response, undefined);
  const content = await response.arrayBuffer().catch(() => {
    throw new UserError('the download broke off. Try again.');
  });
  return Buffer.from(content);
}

export async function fetchEntry(
  options: ClientOptions,
  method: string,
  path: string,
  body?: object,
): Promise<ReportEntry> {
  const response = await call(options, method, path, body);
  const entry = await jsonOf(response);
  if (isRecord(entry) && 'deliveries' in entry) return entry as ReportEntry;
  throw unexpectedAnswer(options, response, entry);
}

function fetchPage(options: ClientOptions, query: Record<string, string>): Promise<ReportList> {
  return ask<ReportList>(options, `/api/v1/reports?${new URLSearchParams(query).toString()}`, 'scheduled');
}

export async function fetchList(options: ClientOptions, report: string | undefined): Promise<ReportList> {
  const query: Record<string, string> = report === undefined ? {} : { report };
  const list = await fetchPage(options, query);
  while (list.next !== null) {
    const page = await fetchPage(options, { ...query, cursor: list.next });
    list.items.push(...page.items);
    list.next = page.next;
  }
  return list;
}

/** `given` is an id, or the name of a Report for its newest. */
export async function fetchStored(options: ClientOptions, given: string, format: string): Promise<Buffer> {
  const [newest] = (await fetchPage(options, { report: given, limit: '1' })).items;
  return fetchFile(options, `/${encodeURIComponent(newest?.id ?? given)}?format=${format}`);
}

/** The entry once each of its mails has been tried, or as it is when that takes too long. */
export async function afterFirstAttempts(options: ClientOptions, entry: ReportEntry): Promise<ReportEntry> {
  const deadline = Date.now() + MAIL_WAIT_MS;
  let latest = entry;
  while (latest.deliveries.some(({ attempts }) => attempts === 0) && Date.now() < deadline) {
    await setTimeout(250);
    const { items } = await fetchPage(options, entry.report === null ? {} : { report: entry.report });
    latest = items.find(({ id }) => id === entry.id) ?? latest;
  }
  return latest;
}
