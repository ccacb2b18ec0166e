import { formatTime } from '../model/duration.js';
import { rowItems } from '../store/history-query.js';
import { Archive } from './archive.js';
import type { ExportJob } from './job.js';
import { Timeline } from './timeline.js';

const CHUNK_LENGTH = 64 * 1024;

/** Lines for `replay` in the order of time, some at once. */
export function* exportRows({
  stateFolder,
  filters,
  subscriptionIds,
  from,
  to,
}: ExportJob): Generator<string> {
  const archive = new Archive(stateFolder);
  try {
    const wanted = Object.entries(filters).filter(([, value]) => value !== undefined);
    const series = archive
      .allSeries()
      .filter(({ name }) => subscriptionIds?.has(name) ?? true)
      .filter(({ labels }) => wanted.every(([label, value]) => labels[label] === value));
    const timeline = new Timeline(archive, series, { from, to });
    let chunk = '';
    while (timeline.nextTime !== undefined) {
      const { source, entry } = timeline.take();
      const head = JSON.stringify({ time: formatTime(entry.time), ...source.labels }).slice(0, -1);
      for (const item of rowItems(entry)) chunk += `${head},${JSON.stringify(item).slice(1)}\n`;
      if (chunk.length < CHUNK_LENGTH) continue;
      yield chunk;
      chunk = '';
    }
    yield chunk;
  } finally {
    archive.close();
  }
}
