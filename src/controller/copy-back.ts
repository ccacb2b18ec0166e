import type { History, SeriesName } from '../store/history.js';
import type { Span } from '../store/reader.js';
import { keyOf } from '../store/victoria/names.js';
import { inGroups, type VictoriaReader } from '../store/victoria/reader.js';

const READS_AT_ONCE = 4;
const BYTES_AT_ONCE = 2 ** 20;

/** Copies what VictoriaMetrics holds of these series into the local store, where that lacks it. */
export async function copyBack(
  reader: VictoriaReader,
  history: History,
  all: readonly SeriesName[],
  span: Span,
): Promise<void> {
  const groups = inGroups(
    all.map((series) => ({ series, kind: series.kind, key: keyOf(series.kind, series.name) })),
  );
  const work = async (): Promise<void> => {
    for (let group = groups.shift(); group; group = groups.shift()) {
      for await (const slice of reader.scan(group, span, BYTES_AT_ONCE)) {
        history.merge([...slice].map(([{ series }, entries]) => [series, entries]));
      }
    }
  };
  // None may be left running, as the store may be closed next.
  const results = await Promise.allSettled(Array.from({ length: READS_AT_ONCE }, work));
  for (const result of results) {
    if (result.status === 'rejected') throw result.reason;
  }
}
