import { Backoff } from '../../model/backoff.js';
import { sleep } from '../../sensors/sleep.js';
import { KubeError } from '../../source/kube/api.js';
import type { KubeObjects } from '../../source/kube/objects.js';
import { Turns } from '../../source/turns.js';
import { lacksVerdict, statusPatch, type ObjectReport } from './object-status.js';

const AT_ONCE = 4;
/** For each of those, so 100 writes a second at most. */
const SHORTEST_WRITE_MS = 40;
const RETRY_WAITS = { firstMs: 1000, longestMs: 30_000, jitter: 0.3 };
/** The object has gone, or another has its name. */
const OVERTAKEN = [404, 409];

export interface WriterListener {
  mayWrite(): boolean;
  onWritten(): void;
  onFailure(error: unknown): void;
}

/** Writes each object's status, if it differs from the one that it has. */
export class ObjectStatusWriter {
  /** The next is the last. */
  private queue: ObjectReport[] = [];
  private readonly workers = new Set<Promise<void>>();
  private readonly writing = new Set<string>();
  private readonly backoff = new Backoff(RETRY_WAITS);
  private isLeftOver = false;
  private hasFailed = false;

  constructor(
    private readonly objects: KubeObjects,
    private readonly listener: WriterListener,
  ) {}

  /** Some were not written, and it is time to offer them again. */
  get isOwed(): boolean {
    return this.isLeftOver && this.workers.size === 0 && !this.backoff.isWaiting;
  }

  /** Takes the place of what still waits. The writes go on behind it. */
  async offer(reports: Iterable<ObjectReport>): Promise<void> {
    const [verdicts, health]: [ObjectReport[], ObjectReport[]] = [[], []];
    const turns = new Turns();
    for (const report of reports) {
      const { object } = report.verdict;
      const present = this.objects.present(object);
      // A write that is under way may be about to change it.
      if (present && (this.writing.has(object.uid) || statusPatch(report, present.status, Date.now())))
        (lacksVerdict(report.verdict, present.status) ? verdicts : health).push(report);
      if (turns.isOver) await turns.next();
    }
    this.queue = [...health, ...verdicts];
    this.isLeftOver = this.backoff.isWaiting;
    if (this.isLeftOver) return;
    this.hasFailed = false;
    while (this.workers.size < AT_ONCE) {
      const worker = this.work().finally(() => {
        this.workers.delete(worker);
        if (this.workers.size === 0) this.conclude();
      });
      this.workers.add(worker);
    }
  }

  forget(): void {
    this.queue = [];
  }

  async idle(): Promise<void> {
    await Promise.all(this.workers);
  }

  private async work(): Promise<void> {
    const { writesEnd } = this.objects;
    for (let report = this.queue.pop(); report && !writesEnd.aborted; report = this.queue.pop()) {
      const { object } = report.verdict;
      if (this.writing.has(object.uid) || !this.listener.mayWrite()) {
        this.isLeftOver = true;
        continue;
      }
      const present = this.objects.present(object);
      const patch = present && statusPatch(report, present.status, Date.now());
      if (!patch) continue;
      this.writing.add(object.uid);
      const writing = this.objects.patchStatus(object, patch).catch((error: unknown) => this.fail(error));
      await Promise.all([writing, sleep(SHORTEST_WRITE_MS, writesEnd)]);
      this.writing.delete(object.uid);
    }
  }

  private fail(error: unknown): void {
    const status = error instanceof KubeError ? error.status : undefined;
    this.isLeftOver = true;
    // A refusal may be about one object or one namespace. Anything else would meet the rest too.
    if (status === undefined || status === 401 || status === 429 || status >= 500) this.queue = [];
    if (!this.hasFailed && !OVERTAKEN.includes(status ?? 0)) this.listener.onFailure(error);
    this.hasFailed = true;
  }

  private conclude(): void {
    if (this.hasFailed) {
      this.backoff.fail();
      return;
    }
    this.backoff.reset();
    this.listener.onWritten();
  }
}
