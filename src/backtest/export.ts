import { formatTime } from '../model/duration.js';
import { compareText } from '../model/text.js';
import { rowItems } from '../store/history-query.js';
import type { Entry } from '../store/history.js';
import type { FoundSeries, HistoryReader, Span } from '../store/reader.js';
import { Archive } from './archive.js';
import type { ExportJob } from './job.js';
import { Timeline } from './timeline.js';

const CHUNK_LENGTH = 64 * 1024;
const SLICE_BYTES = 16 * 1024 * 1024;

interface Recorded {
  series: FoundSeries;
  entry: Entry;
}

/** Lines for `replay` in the order of time, some at once. Subscriptions of one millisecond go by name. */
export async function* exportRows(job: ExportJob): AsyncGenerator<string> {
  const { filters, subscriptionIds, from, to } = job;
  const archive = new Archive(job);
  try {
    const found = await archive.history.find('rows', { filters }, { from, to });
    const chosen = found.filter(({ name }) => subscriptionIds?.has(name) ?? true);
    let chunk = '';
    for await (const stretch of stretchesOf(archive.history, chosen, { from, to })) {
      stretch.sort(
        (left, right) =>
          left.entry.time - right.entry.time || compareText(left.series.name, right.series.name),
      );
      for (const { series, entry } of stretch) {
        const head = JSON.stringify({ time: formatTime(entry.time), ...series.labels }).slice(0, -1);
        for (const item of rowItems(entry)) chunk += `${head},${JSON.stringify(item).slice(1)}\n`;
        if (chunk.length < CHUNK_LENGTH) continue;
        yield chunk;
        chunk = '';
      }
    }
    yield chunk;
  } finally {
    archive.close();
  }
}

/** All entries of one stretch of time after another. */
async function* stretchesOf(
  history: HistoryReader,
  all: readonly FoundSeries[],
  span: Span,
): AsyncGenerator<Recorded[]> {
  if (history.slices) {
    for await (const slice of history.slices(all, span, SLICE_BYTES))
      yield [...slice].flatMap(([series, entries]) => entries.map((entry) => ({ series, entry })));
    return;
  }
  const timeline = await Timeline.open(
    history,
    all.map((series) => ({ series })),
    span,
  );
  for (let time = timeline.nextTime; time !== undefined; time = timeline.nextTime) {
    const moment: Recorded[] = [];
    while (timeline.nextTime === time) {
      const { source, entry } = await timeline.take();
      moment.push({ series: source.series, entry });
    }
    yield moment;
  }
}
