import { own } from '../../model/objects.js';
import { printable } from '../../model/text.js';
import type { ReportDocument } from '../document.js';
import { describeKeys } from './phrases.js';

/** Without it, Excel reads the file in the system's code page. */
const BYTE_ORDER_MARK = '\ufeff';
const COLUMNS = ['time', 'group', 'instance', 'device', 'rule', 'keys', 'field', 'value', 'note'];
const NEGATIVE_NUMBER = /^-\d+(?:\.\d+)?$/;
/** At the start of a cell, also where a spreadsheet splits at semicolons. The wide forms count in East Asian locales. */
const FORMULA_START = /(^|;)(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])/g;

type Cell = string | number | null | undefined;

function cellOf(value: Cell): string {
  if (typeof value !== 'string') return String(value ?? '');
  const text = NEGATIVE_NUMBER.test(value) ? value : printable(value).replace(FORMULA_START, "$1'");
  return /[",;]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function lineOf(cells: readonly Cell[]): string {
  return `${cells.map(cellOf).join(',')}\r\n`;
}

/** The snapshots, with a line for each field of each row. */
export function* csvPieces({ snapshots }: ReportDocument): Generator<string> {
  yield BYTE_ORDER_MARK + lineOf(COLUMNS);
  for (const { rule, fields, rows } of snapshots) {
    for (const { time, group, instance, device, keys, fields: values, unknown } of rows.items) {
      const row = [time, group, instance, device, rule, describeKeys(keys)];
      for (const field of fields.length > 0 ? fields : [''])
        yield lineOf([...row, field, own(values, field), unknown]);
    }
    if (rows.more > 0) yield lineOf(['', '', '', '', rule, '', '', '', `and ${rows.more} more rows`]);
  }
}
