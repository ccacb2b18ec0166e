import { isFailure } from './agent.js';

/** About one Ethernet frame of counters. */
const MOST_VALUES = 60;
const FIRST_PATIENCE = 200;
const LONGEST_PATIENCE = 20_000;

/** How many values to ask of one agent at a time. Learns from failures, and lasts from poll to poll. */
export class ReplySize {
  private values = MOST_VALUES;
  private goodReplies = 0;
  private patience = FIRST_PATIENCE;
  private onTrial = false;

  /**
   * Sends what `plan` makes of the present limit, and halves the limit until the agent answers.
   * `checkAlive` rejects if the agent does not answer a small request either: then size is not the cause.
   */
  async fit<Reply>(
    plan: (mostValues: number) => { values: number; send: () => Promise<Reply> },
    checkAlive: () => Promise<unknown>,
  ): Promise<Reply> {
    while (true) {
      const request = plan(this.values);
      try {
        const reply = await request.send();
        this.noteSuccess();
        return reply;
      } catch (error) {
        if (request.values <= 1 || !isFailure(error, 'too-big', 'silence')) throw error;
        if (error.kind === 'silence') await checkAlive();
        this.shrinkBelow(request.values);
      }
    }
  }

  private shrinkBelow(values: number): void {
    this.values = Math.floor(values / 2);
    this.goodReplies = 0;
    if (this.onTrial) this.patience = Math.min(LONGEST_PATIENCE, this.patience * 4);
    this.onTrial = false;
  }

  /** Lost packets look like oversized replies, so a larger size is tried again, ever more rarely. */
  private noteSuccess(): void {
    if (++this.goodReplies < this.patience) return;
    this.goodReplies = 0;
    this.onTrial = this.values < MOST_VALUES;
    this.values = Math.min(MOST_VALUES, this.values * 2);
  }
}
