import { formatTime } from '../../model/duration.js';
import { toJsonValue, type Numeric } from '../../model/value.js';
import type { Line } from '../document.js';
import type { Thinner } from '../thinner.js';

/** Samples that lie further apart than this many periods have a gap between them. */
const GAP_PERIODS = 2;

/** One field of one row over time. */
export class Trace {
  private samples = 0;
  private mean = 0;
  private min = Infinity;
  private max = -Infinity;
  private latest = 0;
  /** Undefined in a gap. */
  private previousAt: number | undefined;

  /** `periodMs` is undefined for events. */
  constructor(
    private readonly thinner: Thinner,
    private readonly periodMs: number | undefined,
  ) {}

  get isEmpty(): boolean {
    return this.samples === 0;
  }

  add(time: number, value: Numeric | undefined): void {
    const { previousAt, periodMs, thinner } = this;
    if (previousAt !== undefined && periodMs !== undefined) {
      const isLate = time - previousAt > GAP_PERIODS * periodMs;
      if (isLate || value === undefined)
        thinner.add({ time: isLate ? previousAt + periodMs : time, value: null });
    }
    this.previousAt = value === undefined ? undefined : time;
    if (value === undefined) return;
    thinner.add({ time, value });
    this.latest = Number(value);
    this.samples += 1;
    this.mean += this.latest / this.samples - this.mean / this.samples;
    this.min = Math.min(this.min, this.latest);
    this.max = Math.max(this.max, this.latest);
  }

  toLine(name: Pick<Line, 'group' | 'instance' | 'device' | 'keys'>): Line {
    const { samples, min, mean, max, latest, thinner } = this;
    return {
      ...name,
      samples,
      min,
      mean,
      max,
      latest,
      continuous: this.periodMs !== undefined,
      downsampled: thinner.hasThinned,
      points: thinner.points().map(({ time, value }) => [formatTime(time), toJsonValue(value ?? undefined)]),
    };
  }
}
