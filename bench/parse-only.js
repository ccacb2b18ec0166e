// The peer of `validate`: reads a folder's YAML into plain data, and does nothing more.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseAllDocuments } from 'yaml';

function parseFolder(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.')) return [];
    if (entry.isDirectory()) return parseFolder(path);
    return parseAllDocuments(readFileSync(path, 'utf8')).map((document) => document.toJS());
  });
}

console.log(parseFolder(process.argv[2]).length);
