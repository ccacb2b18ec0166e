import { Type, type Static } from '@sinclair/typebox';
import { durationMs } from '../duration.js';
import { choice, closed, commonSpec, duration, mapOf, name, ruleName, text } from '../schema.js';

export const REPORT_FORMATS = ['html', 'json', 'csv'] as const;
export type ReportFormat = (typeof REPORT_FORMATS)[number];

export const DEFAULT_PERIOD = '24h';
export const DEFAULT_KEEP = 30;
export const CSV_NEEDS_SNAPSHOTS = 'csv holds only snapshots, and this report has none. Add one.';

const MOST_PANELS = 20;

const rowChoice = {
  title: Type.Optional({ ...text('Its heading.'), maxLength: 200 }),
  rule: ruleName('The rule.'),
  devices: Type.Optional(Type.Array(name(), { minItems: 1, description: 'Only these devices.' })),
  keys: Type.Optional(mapOf(Type.String(), 'Only rows whose keys fit fnmatch patterns: `{name: "xe-*"}`.')),
};

const ChartSpec = closed({ ...rowChoice, field: text('The field. It must hold numbers.') });
export type ChartSpec = Static<typeof ChartSpec>;

const SnapshotSpec = closed({
  ...rowChoice,
  fields: Type.Optional(Type.Array(text(''), { minItems: 1, description: 'The fields. Default: all.' })),
});
export type SnapshotSpec = Static<typeof SnapshotSpec>;

/** What a report covers. */
export const reportContents = {
  groups: Type.Optional(
    Type.Array(name(), { minItems: 1, description: 'Device or network groups. Default: everything.' }),
  ),
  period: Type.Optional(
    duration(`How far it looks back, from \`1m\` to \`366d\`. Default \`${DEFAULT_PERIOD}\`.`),
  ),
  charts: Type.Optional(
    Type.Array(ChartSpec, { maxItems: MOST_PANELS, description: 'Fields to draw over the period.' }),
  ),
  snapshots: Type.Optional(
    Type.Array(SnapshotSpec, { maxItems: MOST_PANELS, description: 'Fields to list as they are now.' }),
  ),
};

export const ReportSpec = closed(
  {
    ...commonSpec,
    ...reportContents,
    formats: Type.Optional(
      Type.Array(choice(REPORT_FORMATS, ''), {
        minItems: 1,
        description: 'What is saved and attached: `html`, `json`, `csv`. Default `[html]`.',
      }),
    ),
    schedules: Type.Optional(Type.Array(name(), { description: 'It runs each time one of these starts.' })),
    destinations: Type.Optional(
      Type.Array(name(), { description: 'Destinations with `email` that get it.' }),
    ),
    keep: Type.Optional(
      Type.Integer({
        minimum: 1,
        maximum: 1000,
        description: `How many scheduled copies are kept, and as many made on demand. Default ${DEFAULT_KEEP}.`,
      }),
    ),
  },
  'A report of health, alarms, fields and changes, made on a schedule or on demand.',
);
export type ReportSpec = Static<typeof ReportSpec>;

export function checkReportPeriod(period: string): string | undefined {
  const ms = durationMs(period);
  return ms < durationMs('1m') || ms > durationMs('366d') ? '"period" must be from 1m to 366d.' : undefined;
}
