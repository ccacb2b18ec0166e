// The process that writes one backup for a controller.
import { doJob } from '../backtest/do-job.js';
import { backupOf, type BackupJob } from './write.js';

await doJob((job) => Promise.resolve(backupOf(job as BackupJob)));
