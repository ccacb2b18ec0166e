import { hash } from 'node:crypto';

/** An object as git stores it, before compression. */
export interface GitObject {
  id: string;
  bytes: Buffer;
}

export function gitObject(type: 'blob' | 'tree' | 'commit', content: Uint8Array): GitObject {
  const bytes = Buffer.concat([Buffer.from(`${type} ${content.length}\0`), content]);
  return { id: hash('sha1', bytes), bytes };
}
