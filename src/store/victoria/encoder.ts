import { decodeFields } from '../entries.js';
import type { Span } from '../reader.js';
import { FieldSeries } from './field-series.js';
import { entriesOf, piecesOf, wordsOf } from './frames.js';
import { FORMAT, INDEX_STEP_MS, indexLabelsOf, keyOf, LOST, RECORD, tagOf } from './names.js';
import { newWriter } from './placer.js';
import { encodeLabels, Requests } from './remote-write.js';
import type { PlacedFrame } from './segment.js';

/** Turns frames into requests of remote write. */
export class Encoder {
  private readonly requests = new Requests();
  readonly fields = new FieldSeries(this.requests);
  private readonly writer = newWriter();
  /** By series: the latest step that has been entered in the index. */
  private readonly indexed = new Map<string, number>();
  private indexedSince = Date.now();

  encode(frames: readonly PlacedFrame[]): Uint8Array[] {
    if (Date.now() - this.indexedSince > 24 * INDEX_STEP_MS) this.forgetIndex();
    for (const frame of frames) this.addFrame(frame);
    return this.requests.take();
  }

  encodeLoss({ from, to }: Span): Uint8Array[] {
    this.requests.add([encodeLabels({ __name__: LOST, format: FORMAT, writer: this.writer })], to, [
      to - from,
    ]);
    return this.requests.take();
  }

  /** For when requests may not have arrived. */
  forgetIndex(): void {
    this.indexed.clear();
    this.indexedSince = Date.now();
  }

  private addFrame({ series, mostRows, writer, sequence, places, bytes }: PlacedFrame): void {
    const { requests } = this;
    const id = keyOf(series.kind, series.name);
    for (const { time, data } of entriesOf(bytes) ?? []) {
      const step = time - (time % INDEX_STEP_MS);
      if (this.indexed.get(id) !== step) requests.add([encodeLabels(indexLabelsOf(series) ?? {})], step, [1]);
      this.indexed.set(id, step);
      if (series.kind === 'fields') this.fields.add(series, mostRows, time, decodeFields(data));
    }
    const labels = {
      __name__: RECORD,
      format: FORMAT,
      id,
      device: tagOf(series.labels.device ?? ''),
      writer,
    };
    for (const piece of piecesOf(bytes, sequence)) {
      const [lane = 0, time = 0] = places[piece.position] ?? [];
      requests.add([encodeLabels({ ...labels, lane: String(lane) })], time, wordsOf(piece));
    }
  }
}
