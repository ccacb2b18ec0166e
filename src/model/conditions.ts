import { Type, type Static } from '@sinclair/typebox';
import { formatTime } from './duration.js';
import { describeColors, type ColorCounts } from './health.js';

/** A Kubernetes condition. */
export const ConditionSchema = Type.Object({
  type: Type.Union([
    Type.Literal('Ready'),
    Type.Literal('Reconciling'),
    Type.Literal('Stalled'),
    Type.Literal('Healthy'),
    Type.Literal('Suspended'),
    Type.Literal('LimitExceeded'),
    Type.Literal('StatusFailing'),
    Type.Literal('WebhookRefused'),
    Type.Literal('NotificationsFailing'),
    Type.Literal('HistoryFailing'),
    Type.Literal('ClusterDegraded'),
    Type.Literal('ObjectsReady'),
  ]),
  status: Type.Union([Type.Literal('True'), Type.Literal('False'), Type.Literal('Unknown')]),
  reason: Type.String(),
  message: Type.String(),
  lastTransitionTime: Type.String(),
});
export type Condition = Static<typeof ConditionSchema>;

export type Observation = Omit<Condition, 'lastTransitionTime'>;

/** `lastTransitionTime` moves only when `status` does, so that a steady state writes nothing. */
export function stampConditions(
  observations: readonly Observation[],
  previous: readonly Condition[],
  now: number,
): Condition[] {
  return observations.map(({ type, status, reason, message }) => {
    const same = previous.find((earlier) => earlier.type === type && earlier.status === status);
    return { type, status, reason, message, lastTransitionTime: same?.lastTransitionTime ?? formatTime(now) };
  });
}

/** True only where something is judged and all of it is green. */
export function observeHealth(counts: ColorCounts): Observation {
  const common = { type: 'Healthy', message: describeColors(counts) } as const;
  if (counts.red > 0) return { ...common, status: 'False', reason: 'Red' };
  if (counts.yellow > 0) return { ...common, status: 'False', reason: 'Yellow' };
  if (counts.gray > 0) return { ...common, status: 'Unknown', reason: 'Gray' };
  if (counts.green > 0) return { ...common, status: 'True', reason: 'Green' };
  return { ...common, status: 'Unknown', reason: 'NoStatuses' };
}
