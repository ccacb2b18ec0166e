import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { ROOT } from '../support/cli.js';

const read = (path: string) => readFileSync(`${ROOT}${path}`, 'utf8');

it('gives the image each folder that the package has, and the engine only what is copied', () => {
  const copied = [...read('Dockerfile').matchAll(/^COPY (?!--from)(.+) \S+$/gm)].flatMap(([, paths]) =>
    paths.split(' '),
  );
  const packaged = JSON.parse(read('package.json')).files.filter((path) => !['dist', 'docs'].includes(path));
  expect(copied).toEqual(expect.arrayContaining(packaged));
  const sent = [...read('.dockerignore').matchAll(/^!(.+)$/gm)].map(([, path]) => path);
  expect(new Set(sent)).toEqual(new Set(copied));
});
