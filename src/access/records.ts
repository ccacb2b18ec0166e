import { Type, type Static } from '@sinclair/typebox';
import { choice, NAME_CHARACTERS } from '../model/schema.js';
import { ROLES, USER_ROLES } from './caller.js';

// Users and tokens, as they are stored and as the API shows them.

const time = Type.String({ format: 'date-time' });

export const accountName = Type.String({
  pattern: '^[A-Za-z0-9_][A-Za-z0-9._@-]*$',
  maxLength: 100,
  description: 'Letters, digits, ".", "_", "@" and "-". Its case is kept, and not compared.',
});

export const groupLimit = Type.Unsafe<string[] | null>({
  type: ['array', 'null'],
  items: Type.String({ pattern: `^${NAME_CHARACTERS}$`, maxLength: 253 }),
  minItems: 1,
  maxItems: 1000,
  description: 'The device groups and network groups that it is limited to. Null for all.',
});

export const User = Type.Object({
  name: accountName,
  role: choice(USER_ROLES, 'What the user may do.'),
  groups: groupLimit,
  description: Type.String({ maxLength: 200, description: 'Free text, such as a full name.' }),
  disabled: Type.Boolean(),
  createdBy: Type.String(),
  createdAt: time,
  changedBy: Type.String(),
  changedAt: time,
});
export type User = Static<typeof User>;

export const Token = Type.Object({
  name: accountName,
  role: choice(ROLES, 'What the token may do.'),
  groups: groupLimit,
  expiresAt: Type.Union([time, Type.Null()]),
  createdBy: Type.String(),
  createdAt: time,
});
export type Token = Static<typeof Token>;

export const Change = Type.Object({
  time,
  by: Type.String(),
  action: choice(['add', 'set', 'remove', 'create', 'revoke'], 'The first three are of users.'),
  name: Type.String({ description: 'The user, or `token:NAME`.' }),
  detail: Type.String({ description: 'What was set.' }),
});
export type Change = Static<typeof Change>;
