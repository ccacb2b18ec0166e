import { isRecord } from '../../model/objects.js';
import { printable } from '../../model/text.js';

/** JSON in pieces, with a line for each item of a list. Control characters are escapes, so it is safe in a terminal. */
export function* jsonPieces(value: unknown): Generator<string> {
  if (Array.isArray(value) && isRecord(value[0])) {
    for (const [position, item] of value.entries()) {
      yield position === 0 ? '[\n' : ',\n';
      yield* hasList(item) ? jsonPieces(item) : [flat(item)];
    }
    yield '\n]';
  } else if (isRecord(value) && Object.keys(value).length > 0) {
    for (const [position, [key, member]] of Object.entries(value).entries()) {
      yield `${position === 0 ? '{' : ','}${flat(key)}:`;
      yield* jsonPieces(member);
    }
    yield '}';
  } else {
    yield flat(value);
  }
}

function hasList(item: unknown): boolean {
  return (
    isRecord(item) && Object.values(item).some((member) => isRecord(member) && Array.isArray(member.items))
  );
}

function flat(value: unknown): string {
  return printable(JSON.stringify(value ?? null));
}
