import { getOrCreate } from '../../model/objects.js';
import { shorten } from '../../model/text.js';
import type { RecordedFields } from '../entries.js';
import { hashOf, LONGEST_LABEL_BYTES, type Identity, type Labels } from './names.js';
import { encodeLabels, type Requests } from './remote-write.js';

const MOST_KEYS = 20;
/** In UTF-16 units, each of which takes up to three bytes. */
const LONGEST_VALUE = Math.floor(LONGEST_LABEL_BYTES / 4);
const LONGEST_NAME = 100;
const DAY_MS = 24 * 3_600_000;

interface Instance {
  /** By field: the labels whose names come before `key_`. */
  heads: Map<string, Buffer>;
  tail: Buffer;
  /** The key labels of each row that has series today, by the names of the keys and then by their values. */
  rows: Map<string, Map<string, Buffer>>;
  rowCount: number;
}

/** Gives numeric fields as ordinary series, for other programs to query. Plumbline never reads these. */
export class FieldSeries {
  /** Samples of rows that have no series. */
  leftOut = 0;
  private readonly instances = new Map<string, Instance>();
  private day = 0;

  constructor(private readonly requests: Requests) {}

  /** Only the first `mostRows` rows of a day get series, so keys that always change cannot flood the index. */
  add(
    series: Identity,
    mostRows: number,
    time: number,
    { keyNames, fieldNames, samples }: RecordedFields,
  ): void {
    const instance = this.instanceOf(series);
    const rows = getOrCreate(instance.rows, JSON.stringify(keyNames), () => new Map<string, Buffer>());
    const heads = fieldNames.map((field) =>
      keyNames.includes(field) ? undefined : getOrCreate(instance.heads, field, () => headOf(series, field)),
    );
    for (const { keys, fields } of samples) {
      if (!fields.some((value, position) => isNumber(value) && heads[position])) continue;
      const id = JSON.stringify(keys);
      let keyLabels = rows.get(id);
      if (!keyLabels) {
        if (instance.rowCount >= mostRows || keyNames.length > MOST_KEYS) {
          this.leftOut += 1;
          continue;
        }
        keyLabels = encodeLabels(keyLabelsOf(keyNames, keys));
        rows.set(id, keyLabels);
        instance.rowCount += 1;
      }
      for (const [position, head] of heads.entries()) {
        const value = fields[position];
        if (head && isNumber(value))
          this.requests.add([head, keyLabels, instance.tail], time, [Number(value)]);
      }
    }
  }

  private instanceOf({ name, labels: { rule = '' } }: Identity): Instance {
    const day = Math.floor(Date.now() / DAY_MS);
    if (day !== this.day) this.instances.clear();
    this.day = day;
    return getOrCreate(this.instances, name, () => {
      return { heads: new Map(), tail: encodeLabels({ rule: fitted(rule) }), rows: new Map(), rowCount: 0 };
    });
  }
}

function isNumber(value: unknown): value is number | bigint {
  return typeof value === 'number' || typeof value === 'bigint';
}

function headOf({ labels }: Identity, field: string): Buffer {
  const { device = '', group = '', instance = '', rule = '' } = labels;
  return encodeLabels({
    __name__: `plumbline_field_${nameOf(rule)}_${nameOf(field)}`,
    device: fitted(device),
    field: fitted(field),
    group: fitted(group),
    instance: fitted(instance),
  });
}

function keyLabelsOf(keyNames: readonly string[], keys: readonly string[]): Labels {
  const labels: Labels = {};
  for (const [position, keyName] of keyNames.entries()) {
    let label = `key_${nameOf(keyName)}`;
    while (label in labels) label += '_';
    labels[label] = fitted(keys[position] ?? '');
  }
  return labels;
}

function nameOf(text: string): string {
  return text.replace(/\W/g, '_').slice(0, LONGEST_NAME);
}

/** Long texts that start alike stay apart. */
function fitted(text: string): string {
  return text.length <= LONGEST_VALUE ? text : `${shorten(text, LONGEST_VALUE)}${hashOf(text)}`;
}
