import { stampConditions, type Condition } from '../model/conditions.js';

type NoticeType =
  'StatusFailing' | 'WebhookRefused' | 'NotificationsFailing' | 'HistoryFailing' | 'ClusterDegraded';

/** Conditions that only the API shows, and only while true. On the status branch, each would cause a commit. */
export class Notices {
  conditions: Condition[] = [];

  raise(type: NoticeType, reason: string, message: string): void {
    const stamped = stampConditions([{ type, status: 'True', reason, message }], this.conditions, Date.now());
    this.clear(type);
    this.conditions.push(...stamped);
  }

  clear(type: NoticeType): void {
    this.conditions = this.conditions.filter((condition) => condition.type !== type);
  }
}
