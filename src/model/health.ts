/** From worst to best. */
export const COLORS = ['red', 'yellow', 'gray', 'green'] as const;
export type Color = (typeof COLORS)[number];

export type ColorCounts = Record<Color, number>;

/** What one trigger says of one row. A status about a whole instance has the trigger `""` and no keys. */
export interface RowStatus {
  trigger: string;
  keys: Record<string, string>;
  color: Color;
  message: string;
  /** When it took this colour. */
  since: number;
}

/** A rule on one device, by way of one playbook instance of one group. */
export interface InstanceName {
  group: string;
  instance: string;
  device: string;
  rule: string;
}

/** An item of `GET /api/v1/health`. */
export interface HealthItem extends InstanceName, Omit<RowStatus, 'since'> {
  since: string;
  /** About the instance. */
  warning?: string;
}

/** Lower is worse. No status comes after green. */
export function rankOf(color: Color | undefined): number {
  return color === undefined ? COLORS.length : COLORS.indexOf(color);
}

export function isFault(color: Color | undefined): boolean {
  return color === 'red' || color === 'yellow';
}

export function noColors(): ColorCounts {
  return { red: 0, yellow: 0, gray: 0, green: 0 };
}

export function addColors(total: ColorCounts, counts: ColorCounts): void {
  total.red += counts.red;
  total.yellow += counts.yellow;
  total.gray += counts.gray;
  total.green += counts.green;
}

/** "2 red, 40 green". */
export function describeColors(counts: ColorCounts): string {
  const present = COLORS.filter((color) => counts[color] > 0);
  return present.map((color) => `${counts[color]} ${color}`).join(', ') || 'no statuses';
}
