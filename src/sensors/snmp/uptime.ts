const MS_PER_TICK = 10;
const TICKS_TO_WRAP = 2 ** 32;
const SLACK_MS = 10_000;
const CLOCK_DRIFT = 0.05;

/** Tells a device's restarts from its readings of sysUpTime. */
export class UptimeWatch {
  private last: { ticks: number; atMs: number } | undefined;

  /** Whether the device has restarted since the reading before. `atMs` is from a clock that never steps. */
  hasRestarted(ticks: number | undefined, atMs: number): boolean {
    if (ticks === undefined) return false;
    const { last } = this;
    this.last = { ticks, atMs };
    if (!last || ticks === last.ticks) return false;

    const elapsedMs = atMs - last.atMs;
    const slackMs = SLACK_MS + elapsedMs * CLOCK_DRIFT;
    // After a long outage the new uptime can exceed the old one, but not the length of the outage.
    if (ticks > last.ticks) return ticks * MS_PER_TICK < elapsedMs - slackMs;
    const elapsedIfWrappedMs = (ticks + TICKS_TO_WRAP - last.ticks) * MS_PER_TICK;
    return Math.abs(elapsedIfWrappedMs - elapsedMs) > slackMs;
  }
}
