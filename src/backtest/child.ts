// The process that does one job for a controller: see `startChild`.
import { doJob, tell } from './do-job.js';
import type { Job } from './job.js';

async function outputOf(job: Job): Promise<Iterable<string> | AsyncIterable<string>> {
  if (job.type === 'export') return (await import('./export.js')).exportRows(job);
  const { planLive } = await import('./live-plan.js');
  return [JSON.stringify(await planLive(job, (progress) => void tell({ progress })))];
}

await doJob((job) => outputOf(job as Job));
