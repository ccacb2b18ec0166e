export interface LabInterface {
  name: string;
  admin?: 'up' | 'down';
  /** Down whenever `admin` is. */
  oper?: 'up' | 'down';
  alias?: string;
  /** Input errors. */
  errorsPerSecond?: number;
  /** In each direction, while the interface is up. */
  bitsPerSecond?: number;
}

const LINE_RATES = [1e9, 10e9, 100e9];
const FASTEST_LINE_RATE = 400e9;

/** An interface whose counters move with time, and keep their count when their rate changes. */
export class SimulatedInterface {
  private counted = { octets: 0, errors: 0 };
  private countedAt = performance.now();

  constructor(
    readonly index: number,
    public settings: LabInterface,
  ) {}

  get isUp(): boolean {
    return this.settings.admin !== 'down' && this.settings.oper !== 'down';
  }

  get speed(): number {
    return LINE_RATES.find((rate) => rate >= (this.settings.bitsPerSecond ?? 0)) ?? FASTEST_LINE_RATE;
  }

  counters(): { octets: number; errors: number } {
    const seconds = (performance.now() - this.countedAt) / 1000;
    const { bitsPerSecond = 0, errorsPerSecond = 0 } = this.settings;
    return {
      octets: this.counted.octets + (this.isUp ? (bitsPerSecond / 8) * seconds : 0),
      errors: this.counted.errors + errorsPerSecond * seconds,
    };
  }

  change(changes: Partial<LabInterface>): void {
    this.countFrom(this.counters());
    this.settings = { ...this.settings, ...changes };
  }

  clearCounters(): void {
    this.countFrom({ octets: 0, errors: 0 });
  }

  private countFrom(counted: { octets: number; errors: number }): void {
    this.counted = counted;
    this.countedAt = performance.now();
  }
}
