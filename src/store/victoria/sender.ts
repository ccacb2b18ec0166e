import { Backoff } from '../../model/backoff.js';
import { messageOf } from '../../model/problem.js';
import { SerialTask } from '../../source/serial-task.js';
import type { Span } from '../reader.js';
import { DiskBuffer, type Extent, type Waiting } from './buffer.js';
import { Refused, write, type Endpoint } from './client.js';
import { Encoder } from './encoder.js';
import { entriesOf } from './frames.js';
import { Placer, type Addition } from './placer.js';
import { emptyRequest } from './remote-write.js';
import { decodeSegment, encodeSegment, type PlacedFrame } from './segment.js';

const WAITS = { firstMs: 500, longestMs: 5000, jitter: 0.3 };
/** Of a backlog, segments up to this size are sent together. */
const BYTES_AT_ONCE = 512 * 1024;
/** VictoriaMetrics also answers 400 to a request that was cut off on its way. */
const MOST_REFUSALS = 2;
const NOT_ABOUT_THE_DATA = [401, 403, 404, 405, 407, 408, 429];

export interface SenderState {
  /** Why the latest attempt failed. */
  fault: string | undefined;
  diskFault: string | undefined;
  bufferBytes: number;
  /** When the oldest that waits was recorded. */
  waitingSince: number | undefined;
  waitedMs: number;
  /** Each is since the last state. */
  counts: Record<'sent' | 'overflowed' | 'refused' | 'failures' | 'unlabelled', number>;
  /** Why entries were last refused. */
  refusal: string | undefined;
}

/** Some segments, ready to be sent. */
interface Load {
  segments: Waiting[];
  bodies: Uint8Array[];
  refusals: number;
}

/** Buffers entries, and sends them oldest first. */
export class Sender {
  private readonly buffer: DiskBuffer;
  private readonly encoder = new Encoder();
  private readonly placer = new Placer((frame) => {
    this.counts.refused += entriesOf(frame)?.length ?? 0;
    this.refusal = 'a series has too long a name, or over 12 MB a second.';
  });
  private readonly backoff = new Backoff(WAITS);
  private readonly sending = new SerialTask(
    () => this.send(),
    (error) => this.noteFailure(error),
  );
  private endpoint: Endpoint | undefined;
  private load: Load | undefined;
  /** So many are sent one by one, to find the one that is refused. */
  private suspects = 0;
  private counts = { sent: 0, refused: 0, failures: 0 };
  private fault: string | undefined;
  private refusal: string | undefined;

  constructor(folder: string, mostBytes: number) {
    this.buffer = new DiskBuffer(folder, mostBytes);
  }

  add(additions: readonly Addition[], extent: Extent, isDiskShort: boolean): void {
    this.buffer.isDiskShort = isDiskShort;
    const frames = additions.flatMap((addition) => this.placer.place(addition));
    if (frames.length > 0) this.buffer.add(encodeSegment(frames), extent);
  }

  /** Of entries that never came here. */
  lose(extent: Extent): void {
    this.buffer.lose(extent);
  }

  /** Resolves when nothing waits, or an attempt has failed. After a failure it first waits, unless `isUrgent`. */
  flush(endpoint: Endpoint, isUrgent = false): Promise<void> {
    this.endpoint = endpoint;
    if (isUrgent) this.backoff.reset();
    return this.sending.request();
  }

  takeState(): SenderState {
    const { buffer, encoder, fault, refusal } = this;
    const counts = { ...this.counts, overflowed: buffer.dropped, unlabelled: encoder.fields.leftOut };
    this.counts = { sent: 0, refused: 0, failures: 0 };
    buffer.dropped = encoder.fields.leftOut = 0;
    const { diskFault, bytes: bufferBytes } = buffer;
    const [oldest] = buffer.waiting;
    const waitedMs = oldest ? Date.now() - oldest.addedAt : 0;
    return { fault, diskFault, bufferBytes, waitingSince: oldest?.from, waitedMs, counts, refusal };
  }

  private async send(): Promise<void> {
    const { buffer } = this;
    while (this.endpoint && !this.backoff.isWaiting) {
      const { endpoint } = this;
      // First, so that no reader finds what came after a loss without hearing of it.
      if (buffer.loss) await this.tellLoss(endpoint, buffer.loss);
      const load = this.nextLoad();
      if (!load) return;
      await this.deliver(endpoint, load);
      this.load = undefined;
      this.fault = undefined;
      this.backoff.reset();
    }
  }

  private async tellLoss(endpoint: Endpoint, loss: Span): Promise<void> {
    try {
      for (const body of this.encoder.encodeLoss(loss)) await write(endpoint, body);
    } catch (error) {
      if (!isAboutTheData(error)) throw error;
      await probe(endpoint);
    }
    this.buffer.forgetLoss(loss);
  }

  private nextLoad(): Load | undefined {
    const { buffer } = this;
    if (this.load?.segments[0] === buffer.waiting[0]) return this.load;
    if (this.load) this.encoder.forgetIndex();
    const segments: Waiting[] = [];
    const frames: PlacedFrame[][] = [];
    let room = this.suspects > 0 ? 1 : BYTES_AT_ONCE;
    this.suspects = Math.max(0, this.suspects - 1);
    for (let [next] = buffer.waiting; next && room > 0; next = buffer.waiting[segments.length]) {
      try {
        frames.push(decodeSegment(buffer.read(next)));
        segments.push(next);
        room -= next.bytes;
      } catch (error) {
        this.refuse(next, `a file of the buffer is damaged: ${messageOf(error)}`);
      }
    }
    this.load =
      segments.length > 0 ? { segments, bodies: this.encoder.encode(frames.flat()), refusals: 0 } : undefined;
    return this.load;
  }

  private async deliver(endpoint: Endpoint, load: Load): Promise<void> {
    try {
      for (let [body] = load.bodies; body; [body] = load.bodies) {
        await write(endpoint, body);
        load.bodies.shift();
      }
    } catch (error) {
      if (!isAboutTheData(error) || ++load.refusals < MOST_REFUSALS) throw error;
      await probe(endpoint);
      this.encoder.forgetIndex();
      if (load.segments.length > 1) this.suspects = load.segments.length;
      else for (const segment of load.segments) this.refuse(segment, error.message);
      return;
    }
    for (const segment of load.segments) {
      if (this.buffer.remove(segment)) this.counts.sent += segment.count;
    }
  }

  private refuse(segment: Waiting, refusal: string): void {
    if (!this.buffer.remove(segment)) return;
    this.buffer.lose({ ...segment, count: 0 });
    this.counts.refused += segment.count;
    this.refusal = refusal;
  }

  private noteFailure(error: unknown): void {
    this.fault = messageOf(error);
    this.counts.failures += 1;
    this.backoff.fail();
    // A server that has crashed has lost what it took last.
    this.encoder.forgetIndex();
  }
}

/** If it refuses even nothing, the fault is in the URL or the login, and the data can wait for that to be mended. */
function probe(endpoint: Endpoint): Promise<void> {
  return write(endpoint, emptyRequest());
}

function isAboutTheData(error: unknown): error is Refused {
  if (!(error instanceof Refused)) return false;
  return error.status >= 400 && error.status < 500 && !NOT_ABOUT_THE_DATA.includes(error.status);
}
