import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { ALARM_STATES, type AlarmDetail, type AlarmItem, type AlarmState } from '../../model/alarm.js';
import { UserError } from '../../model/problem.js';
import { alarmLines, detailLines, stateText } from '../alarm-text.js';
import { ask, askAll, tell, type ClientOptions } from '../client.js';
import { print, printJson } from '../output.js';

const FILTERS = ['severity', 'type', 'device', 'group', 'rule', 'causedBy', 'search'] as const;

interface ListOptions extends ClientOptions, Partial<Record<(typeof FILTERS)[number], string>> {
  all?: boolean;
  only?: AlarmState;
}

interface ActionOptions extends ClientOptions {
  comment?: string;
  for?: string;
  until?: string;
}

export async function listAlarms(options: ListOptions, command: Command): Promise<number> {
  const mistaken = ALARM_STATES.find((state) => state === options.state && !existsSync(state));
  if (mistaken) command.error(`error: --state names a state folder. Write --only ${mistaken}.`);
  const filters = Object.fromEntries(FILTERS.map((name) => [name, options[name]]));
  const state = options.only ?? (options.all ? undefined : 'open,acknowledged,shelved');
  const items = await askAll<AlarmItem>(options, '/api/v1/alarms', { ...filters, state });
  if (options.json) printJson({ items, next: null });
  else print(alarmLines(items, options.all ?? false));
  if (items.length === 0 && (options.device ?? options.group ?? options.rule) !== undefined)
    console.error('Names must be exact, and a rule is written topic/name. --search takes a part of one.');
  return 0;
}

export function showAlarms(ids: string[], options: ClientOptions): Promise<number> {
  return forEachAlarm(ids, options, (path) => ask<AlarmDetail>(options, path, 'events'), detailLines);
}

export function actOnAlarms(ids: string[], options: ActionOptions, command: Command): Promise<number> {
  const action = command.name();
  if (action === 'shelve' && (options.for ?? options.until) === undefined)
    command.error('error: say how long, with --for or --until');
  const body = { comment: options.comment, for: options.for, until: options.until };
  return forEachAlarm(
    ids,
    options,
    (path) => tell<AlarmDetail>(options, `${path}/${action}`, body, 'events'),
    (alarm) => [`${alarm.id} is ${stateText(alarm)}`],
  );
}

/** One that fails does not stop the others. */
async function forEachAlarm(
  ids: readonly string[],
  { json }: ClientOptions,
  get: (path: string) => Promise<AlarmDetail>,
  linesOf: (alarm: AlarmDetail) => string[],
): Promise<number> {
  const items: AlarmDetail[] = [];
  for (const id of ids) {
    try {
      const alarm = await get(`/api/v1/alarms/${encodeURIComponent(id)}`);
      items.push(alarm);
      if (!json) print(linesOf(alarm));
    } catch (error) {
      if (!(error instanceof UserError) || ids.length === 1) throw error;
      console.error(`${encodeURIComponent(id)}: ${error.message}`);
    }
  }
  if (json) printJson({ items, next: null });
  return items.length === ids.length ? 0 : 1;
}
