import type { Desired, InstanceUnit } from '../compile/desired.js';
import { formatDuration } from '../model/duration.js';
import { describeColors, isFault } from '../model/health.js';
import { printable } from '../model/text.js';
import type { LiveInstance } from './live-instance.js';
import type { Logger } from './log.js';

const MOST_FAULTS_IN_A_LINE = 5;
/** Many agents refresh their counters about this often. */
const SHORTEST_PERIOD_FOR_RATES_MS = 5000;

interface Logged {
  failure: string | undefined;
  warning: string | undefined;
  faults: string;
}

/** Logs what changes in instances, each at the level that its group asks. */
export class InstanceLog {
  private groupLogs = new Map<string, Logger>();
  private readonly logged = new WeakMap<LiveInstance, Logged>();

  private readonly hastyRules = new Set<string>();

  constructor(private readonly log: Logger) {}

  setGroups(groups: Desired['groups']): void {
    const logs = [...groups].map(([group, { logLevel }]) => {
      return [group, this.log.child({ group }, { level: logLevel ?? this.log.level })] as const;
    });
    this.groupLogs = new Map(logs);
  }

  started({ group, rule, program, subscriptions }: InstanceUnit): void {
    const { takesRates, periodMs = Infinity } = program;
    if (
      !subscriptions.some(({ type }) => type === 'snmp') ||
      !takesRates ||
      periodMs >= SHORTEST_PERIOD_FOR_RATES_MS
    )
      return;
    if (this.hastyRules.has(`${group} ${rule}`)) return;
    this.hastyRules.add(`${group} ${rule}`);
    const message = `a rate every ${formatDuration(periodMs)} may swing between zero and a spike, as agents cache their counters`;
    this.groupLogs.get(group)?.warn({ rule }, message);
  }

  sampled({ unit }: LiveInstance, rows: number): void {
    this.groupLogs.get(unit.group)?.debug({ device: unit.device, rule: unit.rule, rows }, 'sampled');
  }

  noteChanges(live: LiveInstance): void {
    const { failure, warning, unit } = live;
    if (live.isWaiting) return;
    const before = this.logged.get(live);
    const { total } = live.tally;
    const faults = total.red + total.yellow === 0 ? '' : `${total.red} ${total.yellow}`;
    this.logged.set(live, { failure, warning, faults });

    const log = this.groupLogs.get(unit.group) ?? this.log;
    const about = { device: unit.device, rule: unit.rule };
    if (failure !== undefined && failure !== before?.failure) log.warn(about, `gray: ${printable(failure)}`);
    if (warning !== undefined && warning !== before?.warning) log.warn(about, printable(warning));
    const hasRecovered = before?.failure !== undefined && failure === undefined;
    if ((faults === (before?.faults ?? '') && !hasRecovered) || !log.isLevelEnabled('info')) return;
    log.info({ ...about, faults: firstFaultsOf(live) }, describeColors(total));
  }
}

function firstFaultsOf({ engine }: LiveInstance): string[] {
  const messages: string[] = [];
  for (const { verdicts } of engine.table.rows.values()) {
    for (const { color, message } of verdicts) {
      if (isFault(color) && messages.push(printable(message)) === MOST_FAULTS_IN_A_LINE) return messages;
    }
  }
  return messages;
}
