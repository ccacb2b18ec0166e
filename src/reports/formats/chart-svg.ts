import type { Chart, Line } from '../document.js';
import { Thinner, type Point } from '../thinner.js';
import { markup, type Markup } from './markup.js';

const WIDTH = 1000;
const HEIGHT = 260;
const PLOT = { left: 70, right: 975, top: 12, bottom: 234 };
const MOST_POINTS_DRAWN = 2000;
/** Anything nearer to zero is drawn as zero. */
const SMALLEST_DRAWN = 1e-100;
const MOST_TIME_TICKS = 8;
const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const TIME_STEPS = [
  ...[10_000, 30_000],
  ...[1, 2, 5, 10, 15, 30].map((minutes) => minutes * MINUTE),
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 4, 7, 14, 28, 56].map((days) => days * DAY),
];

type Scale = (value: number) => number;

/** The whole period is drawn, so that what history lacks is seen to be empty. */
export function chartSvg({ title, lines }: Chart, from: number, to: number): Markup {
  const ticks = valueTicks(
    Math.min(...lines.items.map(({ min }) => min)),
    Math.max(...lines.items.map(({ max }) => max)),
  );
  const x = scaleOf(from, to, PLOT.left, PLOT.right);
  const y = scaleOf(ticks[0] ?? 0, ticks.at(-1) ?? 1, PLOT.bottom, PLOT.top);
  const labels = valueLabels(ticks);
  const rows = ticks.map(
    (tick, position) => markup`<path class="grid" d="M${PLOT.left} ${y(tick)}H${PLOT.right}"/>
      <text x="${PLOT.left - 8}" y="${y(tick) + 4}" text-anchor="end">${labels[position]}</text>`,
  );
  const columns = timeTicks(from, to).map(
    ({ time, label }) => markup`<path class="grid" d="M${x(time)} ${PLOT.top}V${PLOT.bottom + 4}"/>
      <text x="${x(time)}" y="${PLOT.bottom + 19}" text-anchor="middle">${label}</text>`,
  );
  const paths = lines.items.map((line, position) => {
    const { strokes, dots } = pathsOf(pointsOf(line, from, to), line.continuous, x, y);
    return markup`<path class="line s${position}" d="${strokes}"/><path class="dots s${position}" d="${dots}"/>\n`;
  });
  return markup`<svg class="chart" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">
    ${rows}${columns}${paths.reverse()}</svg>`;
}

export function swatch(position: number): Markup {
  return markup`<svg width="22" height="10" aria-hidden="true"><path class="dots s${position}" d="M2 5H20"/></svg>`;
}

function scaleOf(low: number, high: number, start: number, end: number): Scale {
  // Halves, so that the largest numbers do not overflow.
  return (value) =>
    Math.round(10 * (start + ((value / 2 - low / 2) / (high / 2 - low / 2)) * (end - start))) / 10;
}

function pointsOf({ points }: Line, from: number, to: number): Point[] {
  const thinner = new Thinner(from, to, MOST_POINTS_DRAWN);
  for (const [time, value] of points)
    thinner.add({ time: Date.parse(time), value: value === null ? null : Number(value) });
  return thinner.points();
}

/** A sample with a gap on both sides is a dot, as a line of one point would not be seen. */
function pathsOf(
  points: readonly Point[],
  isContinuous: boolean,
  x: Scale,
  y: Scale,
): { strokes: string; dots: string } {
  const runs: string[][] = [[]];
  for (const { time, value } of points) {
    if (value === null || !isContinuous) runs.push([]);
    if (value !== null) runs.at(-1)?.push(`${x(time)} ${y(Number(value))}`);
  }
  const places = runs.map((run) => run.filter((place, position) => place !== run[position - 1]));
  const isShort = (run: string[]): boolean => parseFloat(run.at(-1) ?? '') - parseFloat(run[0] ?? '') < 1;
  return {
    strokes: places.map((run) => (run.length > 1 ? `M${run.join('L')}` : '')).join(''),
    dots: places.map((run) => (isShort(run) ? `M${run[0] ?? ''}h0` : '')).join(''),
  };
}

/** Round values that span the data. They start at zero unless that would flatten it. */
function valueTicks(min: number, max: number): number[] {
  if (Math.max(-min, max) < SMALLEST_DRAWN) return min < 0 ? [-1, 0, 1] : [0, 1];
  const isFlat = max - min <= 1e-9 * Math.abs(max);
  const low = min > 0 && (isFlat || min < 0.75 * max) ? 0 : min;
  const high = isFlat && max < 0 ? 0 : max;
  const rough = high / 6 - low / 6;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const [first, last] = [Math.floor(low / step), Math.ceil(high / step)];
  const ticks = Array.from(
    { length: Math.min(10, last - first + 1) },
    (_, position) => (first + position) * step,
  );
  return ticks.length > 1 && ticks.every(Number.isFinite) ? ticks : [low, high];
}

/** With as few digits as tell them apart exactly. */
function valueLabels(ticks: readonly number[]): string[] {
  const largest = Math.max(...ticks.map(Math.abs));
  const step = (ticks[1] ?? 1) - (ticks[0] ?? 0);
  const digits = Math.floor(Math.log10(largest)) - Math.floor(Math.log10(1.001 * step)) + 1;
  const maximumSignificantDigits = Math.max(1, Math.min(12, digits || 1));
  const isExtreme = largest >= 1e15 || largest < 1e-3;
  const format = new Intl.NumberFormat('en', {
    notation: isExtreme ? 'scientific' : 'compact',
    maximumSignificantDigits,
  });
  return ticks.map((tick) => format.format(tick + 0).replace(/B$/, 'G'));
}

function timeTicks(from: number, to: number): { time: number; label: string }[] {
  const step = TIME_STEPS.find((each) => (to - from) / each <= MOST_TIME_TICKS) ?? to - from;
  const ticks: { time: number; label: string }[] = [];
  for (let time = Math.ceil(from / step) * step; time <= to; time += step) {
    const date = new Date(time);
    const day = date.toLocaleDateString('en', { month: 'short', day: 'numeric', timeZone: 'UTC' });
    const clock = date.toISOString().slice(11, step < MINUTE ? 19 : 16);
    ticks.push({ time, label: time % DAY === 0 ? day : clock });
  }
  return ticks;
}
