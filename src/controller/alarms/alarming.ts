import type { Alarms } from '../../alarms/alarms.js';
import { openAlarmFile } from '../../alarms/store.js';
import type { RowStatus } from '../../model/health.js';
import { messageOf } from '../../model/problem.js';
import { SerialTask } from '../../source/serial-task.js';
import { inTurns } from '../../source/turns.js';
import type { Controller } from '../controller.js';
import { openAlarms, tellOfAlarms } from './desk.js';
import { FaultWatch, staleFaultsOf } from './fault-watch.js';
import { RunningRules } from './live-rules.js';
import { watchStorage } from './own-faults.js';

/** Keeps the alarms in step with what the controller sees. */
export interface Alarming {
  /** Undefined where another process keeps them. */
  readonly alarms: Alarms | undefined;
  look(): Promise<void>;
  /** An instance's reds and yellows that have gone gray, and have not been seen to end. */
  staleFaultsOf(instance: string): RowStatus[];
  stop(): Promise<void>;
}

/** For a controller that runs the whole network. */
export class LoneAlarming implements Alarming {
  readonly alarms: Alarms;
  private readonly faults: FaultWatch;
  private readonly passes: SerialTask;
  private hasDispatched = false;

  constructor(private readonly controller: Controller) {
    const { monitor, stateFolder, log } = controller;
    const rules = new RunningRules(monitor.instances, (device) => this.faults.instancesOn(device));
    this.alarms = openAlarms(controller, openAlarmFile(stateFolder), rules);
    this.faults = new FaultWatch(controller, this.alarms.book);
    this.passes = new SerialTask(
      () => this.pass(),
      (error) => log.error({ err: error }, `alarms cannot be updated: ${messageOf(error)}`),
    );
  }

  look(): Promise<void> {
    return this.passes.request();
  }

  staleFaultsOf(instance: string): RowStatus[] {
    return staleFaultsOf(this.alarms.book, instance);
  }

  async stop(): Promise<void> {
    await this.passes.idle();
    await this.alarms.close();
  }

  private async pass(): Promise<void> {
    const { alarms, controller } = this;
    const { isRunning, desired } = controller.monitor;
    const now = Date.now();
    // With no revision running, a rule that is absent has not been removed.
    if (isRunning) {
      // A kill may have come between an alarm and its notices, and a look may end that alarm.
      if (!this.hasDispatched) await alarms.dispatch(desired.alarms);
      this.hasDispatched = true;
      await inTurns(this.faults.look(now));
    }
    watchStorage(alarms.book, controller, { writeFailure: alarms.writeFailure }, now);
    await tellOfAlarms(alarms, controller, now);
  }
}
