// Writes schemas/, crds/ and docs/reference.md from the kinds in src/model. With --check, fails if they would change.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { documentSchema, KINDS } from '../dist/model/resource.js';
import { crdFiles } from './crds.js';
import { referencePage } from './reference-page.js';

const DRAFT = 'http://json-schema.org/draft-07/schema#';

/** `expected` words our own error messages, and is no JSON Schema keyword. */
function schemaText(schema) {
  const isOurs = (key, value) => (key === 'expected' && typeof value === 'string') || value === '';
  const text = JSON.stringify(
    { $schema: DRAFT, ...schema },
    (key, value) => (isOurs(key, value) ? undefined : value),
    2,
  );
  return `${text}\n`;
}

const fileOf = (kind) => `${kind.toLowerCase()}.json`;
const anyResource = {
  title: 'Plumbline resource',
  type: 'object',
  required: ['kind'],
  properties: { kind: { enum: KINDS } },
  allOf: KINDS.map((kind) => ({
    if: { required: ['kind'], properties: { kind: { const: kind } } },
    then: { $ref: fileOf(kind) },
  })),
};
const wanted = new Map([
  ...KINDS.map((kind) => [`schemas/${fileOf(kind)}`, schemaText({ title: kind, ...documentSchema(kind) })]),
  ['schemas/resource.json', schemaText(anyResource)],
  ['docs/reference.md', referencePage()],
  ...crdFiles(),
]);

const FOLDERS = ['schemas', 'crds'];
for (const folder of FOLDERS) mkdirSync(folder, { recursive: true });
const stale = FOLDERS.flatMap((folder) => readdirSync(folder).map((name) => `${folder}/${name}`)).filter(
  (path) => !wanted.has(path),
);
const outdated = [...wanted].filter(
  ([path, text]) => !existsSync(path) || readFileSync(path, 'utf8') !== text,
);

if (!process.argv.includes('--check')) {
  for (const path of stale) rmSync(path);
  for (const [path, text] of outdated) writeFileSync(path, text);
} else if (stale.length + outdated.length > 0) {
  console.error(
    `Out of date: ${[...stale, ...outdated.map(([path]) => path)].join(', ')}. Run "npm run generate".`,
  );
  process.exitCode = 1;
}
