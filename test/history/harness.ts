import { Packer, unpack } from '../../src/store/victoria/parcel.js';
import { VictoriaReader } from '../../src/store/victoria/reader.js';
import { Sender } from '../../src/store/victoria/sender.js';
import { tempFolder } from '../support/folders.js';

export const EVER = { from: 0, to: Number.MAX_SAFE_INTEGER };

export function seriesNamed(name: string, kind = 'rows', labels: object = { device: name }) {
  return { kind, name, labels, retentionMs: 1e12, mostRows: 100 };
}

/** What a controller and its thread do to write, without either. */
export function writerTo(url: string, { folder = tempFolder(), mostBytes = 2 ** 30, ...endpoint } = {}) {
  const sender = new Sender(folder, mostBytes);
  let packer = new Packer();
  const seal = (isDiskShort = false) => {
    const parcel = packer.pack(Date.now());
    packer = new Packer();
    sender.add(unpack(parcel), parcel.extent, isDiskShort);
  };
  return {
    folder,
    append: (series, time: number, data: string | Buffer) => packer.add(series, time, Buffer.from(data)),
    /** Ends a segment of the buffer. */
    seal,
    /** One attempt. Gives the state after it. */
    async send() {
      seal();
      await sender.flush({ url, ...endpoint }, true);
      return sender.takeState();
    },
  };
}

/** All entries of one series. */
export async function readBack(url: string, name: string, span = EVER, bytes = 2 ** 16) {
  const reader = new VictoriaReader({ url });
  const entries = [];
  for (const series of await reader.find('rows', { names: [name] }, span)) {
    for await (const page of reader.pages(series, span, bytes)) entries.push(...page);
  }
  return entries;
}

/** The same as texts, with a `!` before one that follows a loss. */
export async function textsOf(url: string, name: string) {
  return (await readBack(url, name)).map(({ data, followsLoss }) => `${followsLoss ? '!' : ''}${data}`);
}
