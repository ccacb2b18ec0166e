import { Type, type Static } from '@sinclair/typebox';
import { REPORT_FORMATS } from '../model/kinds/report.js';
import { Health } from './document.js';

const textOrNull = Type.Union([Type.String(), Type.Null()]);

const Delivery = Type.Object({
  destination: Type.String(),
  id: Type.String({ description: 'The same in every attempt. The Message-ID follows from it.' }),
  state: Type.Union([Type.Literal('pending'), Type.Literal('sent'), Type.Literal('failed')]),
  attempts: Type.Integer(),
  sentAt: textOrNull,
  /** Why the last attempt failed, or what was amiss with a mail that went. */
  error: textOrNull,
});
export type Delivery = Static<typeof Delivery>;

/** A stored report, as it is listed, and as its `entry.json` holds it. */
export const ReportEntry = Type.Object({
  id: Type.String(),
  report: textOrNull,
  time: Type.String(),
  from: Type.String(),
  to: Type.String(),
  scope: Type.Union([Type.Array(Type.String()), Type.Null()], { description: 'Its groups. Null for all.' }),
  by: Type.Union([Type.String(), Type.Null()], { description: 'Who asked for it. Null for a schedule.' }),
  formats: Type.Array(Type.Union(REPORT_FORMATS.map((format) => Type.Literal(format)))),
  health: Health,
  alarms: Type.Object({ raised: Type.Integer(), open: Type.Integer() }),
  deliveries: Type.Array(Delivery),
});
export type ReportEntry = Static<typeof ReportEntry>;

/** A Report that has schedules. */
export const PlannedReport = Type.Object({
  report: Type.String(),
  dueAt: Type.Union([Type.String(), Type.Null()], { description: 'Null if no schedule starts again.' }),
  error: Type.Union([Type.String(), Type.Null()], { description: 'Why a run that is due has failed.' }),
});
export type PlannedReport = Static<typeof PlannedReport>;

/** Without its `.json` or `.html`, also the name of its files in mails and downloads. */
export function reportId(report: string | null, time: number, unique: string): string {
  const stamp = new Date(time).toISOString().replace(/[-:]|\.\d+/g, '');
  return `${stamp}-${report?.slice(0, 60) ?? 'report'}-${unique.slice(0, 8)}`;
}
