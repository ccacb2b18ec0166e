import FlatQueue from 'flatqueue';
import type { Entry } from '../store/history.js';
import type { FoundSeries, HistoryReader, Span } from '../store/reader.js';

/** What is read ahead: in all, and of one series. */
const MOST_BYTES = 16 * 1024 * 1024;
const MOST_BYTES_EACH = 64 * 1024;

interface Cursor<Source> {
  source: Source;
  pages: Iterator<Entry[]> | AsyncIterator<Entry[]>;
  /** Newest first, and never empty while it is queued. */
  ahead: Entry[];
}

/** The entries of several series, merged in the order of time, in memory that does not grow with the span. */
export class Timeline<Source extends { series: FoundSeries }> {
  private readonly queue = new FlatQueue<Cursor<Source>>();

  static async open<Source extends { series: FoundSeries }>(
    history: HistoryReader,
    sources: readonly Source[],
    span: Span,
  ): Promise<Timeline<Source>> {
    const timeline = new Timeline<Source>();
    const pageBytes = Math.min(MOST_BYTES_EACH, MOST_BYTES / sources.length);
    for (const source of sources) {
      const all = history.pages(source.series, span, pageBytes);
      const pages = Symbol.asyncIterator in all ? all[Symbol.asyncIterator]() : all[Symbol.iterator]();
      const cursor = { source, pages, ahead: [] };
      await refill(cursor);
      timeline.enqueue(cursor);
    }
    return timeline;
  }

  /** Undefined at the end. */
  get nextTime(): number | undefined {
    return this.queue.peekValue();
  }

  /** `next` is the following entry of the same source, if it has one. */
  async take(): Promise<{ source: Source; entry: Entry; next: Entry | undefined }> {
    const cursor = this.queue.pop();
    const entry = cursor?.ahead.pop();
    if (!cursor || !entry) throw new Error('the timeline has ended');
    if (cursor.ahead.length === 0) await refill(cursor);
    return { source: cursor.source, entry, next: this.enqueue(cursor) };
  }

  private enqueue(cursor: Cursor<Source>): Entry | undefined {
    const next = cursor.ahead.at(-1);
    if (next) this.queue.push(cursor, next.time);
    return next;
  }
}

async function refill(cursor: Cursor<unknown>): Promise<void> {
  const page = await cursor.pages.next();
  if (!page.done) cursor.ahead = page.value.reverse();
}
