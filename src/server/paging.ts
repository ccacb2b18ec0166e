import { Type, type Static, type TObject, type TSchema } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import { UserError } from '../model/problem.js';

export const pageQuery = {
  limit: Type.Integer({
    minimum: 1,
    maximum: 10_000,
    default: 1000,
    description: 'The most items in one page.',
  }),
  cursor: Type.Optional(Type.String({ description: 'The `next` of the page before.' })),
};

export function pageOf(item: TSchema, description: string): TObject {
  return Type.Object(
    { items: Type.Array(item), next: Type.Union([Type.String(), Type.Null()]) },
    { description },
  );
}

export function encodeCursor(cursor: unknown): string | null {
  return cursor === undefined ? null : Buffer.from(JSON.stringify(cursor)).toString('base64url');
}

export function decodeCursor<Shape extends TSchema>(
  shape: Shape,
  text: string | undefined,
): Static<Shape> | undefined {
  if (text === undefined) return undefined;
  let cursor: unknown;
  try {
    cursor = JSON.parse(Buffer.from(text, 'base64url').toString());
  } catch {
    cursor = undefined;
  }
  if (Value.Check(shape, cursor)) return cursor;
  throw new UserError('"cursor" is not one of this list. Pass the "next" of the page before, unchanged.');
}
