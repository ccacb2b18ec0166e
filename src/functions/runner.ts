import type { InstanceName } from '../model/health.js';
import { getOrCreate } from '../model/objects.js';
import type { PythonFiles, PythonModule } from '../model/python.js';
import { shorten } from '../model/text.js';
import type { Call, CallFunction, CallResult } from '../rules/calls.js';
import { GRACE_PERIODS } from '../rules/feed-state.js';
import type { ActionRequest } from '../rules/referee.js';
import { Worker } from './worker.js';

/** The calls for all rows of a sample may take the rule's period, within these bounds. */
const SHORTEST_BUDGET_MS = 10_000;
const LONGEST_BUDGET_MS = 60_000;
const SHORTEST_PATIENCE_MS = 60_000;
const LONGEST_FAILURE = 300;

/** What an action needs in order to log in. */
export interface DeviceDetails {
  hostname: string;
  port: number;
  user: string | undefined;
  password: string | undefined;
}

export interface Caller extends InstanceName {
  /** That of its own revision. In mid-rollout, two run side by side. */
  python?: PythonFiles | undefined;
  /** It plays history beside the instance of this name, and must not share that one's globals. */
  isStandIn?: boolean;
}

/** Runs a repository's Python, in a process for each function. */
export class PythonRunner {
  private readonly workers = new Map<string, { worker: Worker; module: PythonModule }>();
  private readonly actionWorkers = new Set<Worker>();
  private isClosed = false;

  /** `files` serve the callers that bring none. */
  constructor(private readonly files: PythonFiles) {}

  /** Ends the processes whose code is in none of the revisions that run. */
  keepOnly(revisions: readonly PythonFiles[]): void {
    for (const [key, { worker, module }] of this.workers) {
      if (revisions.some((files) => files.module(module.main.path)?.digest === module.digest)) continue;
      worker.close();
      this.workers.delete(key);
    }
  }

  /** Work that still comes after this fails, and starts no process. */
  close(): void {
    this.isClosed = true;
    for (const { worker } of this.workers.values()) worker.close();
    for (const worker of this.actionWorkers) worker.close();
  }

  /** The functions of one instance. Each field that calls one has an `hb_store` of its own. */
  functionsFor(name: Caller, periodMs = 0): CallFunction {
    const sites = new Map<string, { store: string | null; isDisruptive: boolean }>();
    return async ({ call, time, rows }) => {
      const module = (name.python ?? this.files).module(call.file);
      if (!module || this.isClosed) return rows.map(() => ({ failure: this.refusalOf(call) }));
      const { store = null, isDisruptive = false } = sites.get(call.site) ?? {};
      // One that hung last time waits with its like, so that it holds up no healthy instance again.
      const key = `${module.digest} ${call.method} ${isDisruptive ? 'apart' : ''}`;
      const { worker } = getOrCreate(this.workers, key, () => ({
        worker: new Worker(module, call.method),
        module,
      }));
      const answer = await worker.run({
        caller: JSON.stringify([
          name.device,
          name.group,
          name.instance,
          name.rule,
          call.site,
          name.isStandIn,
        ]),
        rows,
        context: contextOf(name, time),
        store,
        timeoutMs: call.timeoutMs,
        budgetMs: Math.min(Math.max(periodMs, SHORTEST_BUDGET_MS), LONGEST_BUDGET_MS),
        patienceMs: Math.max(GRACE_PERIODS * periodMs, SHORTEST_PATIENCE_MS),
        wantsResult: true,
      });
      sites.set(call.site, { store: answer.store, isDisruptive: answer.isDisruptive });
      return answer.results.map((result) =>
        typeof result === 'object' ? { failure: shorten(result.failure, LONGEST_FAILURE) } : result,
      );
    };
  }

  /** Runs an action in a process of its own. Gives why it failed, if it did. */
  async act(
    name: Caller,
    { call, time, args, trigger, keys }: ActionRequest,
    device?: DeviceDetails,
  ): Promise<string | undefined> {
    const module = (name.python ?? this.files).module(call.file);
    if (!module || this.isClosed) return this.refusalOf(call);
    const worker = new Worker(module, call.method);
    this.actionWorkers.add(worker);
    const context = { ...contextOf(name, time), trigger_name: trigger, keys, device_details: device };
    const { timeoutMs } = call;
    const job = {
      caller: '',
      rows: [args],
      context,
      store: null,
      timeoutMs,
      budgetMs: timeoutMs,
      patienceMs: Infinity,
      wantsResult: false,
    };
    const [result]: CallResult[] = (await worker.run(job)).results;
    worker.close();
    this.actionWorkers.delete(worker);
    return typeof result === 'object' ? shorten(result.failure, LONGEST_FAILURE) : undefined;
  }

  private refusalOf({ file }: Call): string {
    return this.isClosed ? 'Python was stopped' : `${file} is not in the repository`;
  }
}

function contextOf({ device, group, instance, rule }: InstanceName, time: number): Record<string, unknown> {
  const [topic, ruleName] = rule.split('/');
  return {
    point_time: time / 1000,
    device_id: device,
    device_group: group,
    instance_id: instance,
    topic_name: topic,
    rule_name: ruleName,
  };
}
