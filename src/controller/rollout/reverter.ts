import { messageOf } from '../../model/problem.js';
import { printable } from '../../model/text.js';
import { writeRevert } from '../../source/git/revert.js';
import type { Source } from '../../source/source.js';
import type { AppliedState } from '../../store/applied.js';
import type { Logger } from '../log.js';
import { shortRevision } from '../status/status.js';
import type { Rollouts } from './rollouts.js';

/** Offers a branch that undoes the revision which was rolled back. */
export class Reverter {
  private lastError: string | undefined;

  constructor(
    private readonly context: { source: Source; applied: AppliedState; rollouts: Rollouts; log: Logger },
  ) {}

  get isOwed(): boolean {
    const { source, rollouts } = this.context;
    const { status } = rollouts;
    return status?.state === 'rolledBack' && status.revertBranch === undefined && !source.isLiveFiles;
  }

  /** Says whether the branch has now reached the source. If not, the next call tries again. */
  async propose(): Promise<boolean> {
    const { source, applied, rollouts, log } = this.context;
    const [location, good, { revision: bad = '', message: harm = '' } = {}] = [
      source.statusLocation,
      applied.revision,
      rollouts.status,
    ];
    if (!this.isOwed || !location || good === undefined || source.mayWrite?.() === false) return false;
    const branch = `plumbline/revert-${shortRevision(bad)}`;
    const subject = `Revert ${shortRevision(bad)}, back to ${shortRevision(good)}`;
    const message = `${subject}\n\nIt was rolled back: ${printable(harm)}.\n\nPlumbline-Revision: ${bad}\n`;
    try {
      await writeRevert(location, { branch, good, bad, message });
      await source.share?.(branch);
    } catch (error) {
      if (messageOf(error) !== this.lastError)
        log.warn(`${branch} cannot be offered yet: ${messageOf(error)}`);
      this.lastError = messageOf(error);
      return false;
    }
    if (rollouts.status?.revision !== bad) return false;
    rollouts.noteRevert(branch);
    log.info({ revision: bad }, `${branch} is ready to merge`);
    return true;
  }
}
