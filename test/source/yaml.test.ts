import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { Loader } from '../../src/source/loader.js';
import { toYaml } from '../../src/source/yaml/write.js';
import { compile, treeOf } from '../support/documents.js';

const HEAD = 'apiVersion: plumbline.dev/v1\nkind: Device\n';
const CLEAN = `${HEAD}metadata:\n  name: a\n  labels: {site: Zürich}\nspec:\n  host: h\n`;
const withSpec = (lines: string) => `${HEAD}metadata: {name: a}\nspec:\n  host: h\n${lines}\n`;
const read = (content: string | Uint8Array) => compile({ 'a.yaml': content });

describe('files as people save them', () => {
  it.each([
    ['a byte order mark', `\ufeff${CLEAN}`],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['UTF-16LE', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
    ['UTF-16 without a mark', Buffer.from(CLEAN, 'utf16le')],
    ['empty documents', `---\n# nothing\n---\n${CLEAN}---\n---\n`],
    ['directives and end markers', `%YAML 1.1\n---\n${CLEAN}...\n%YAML 1.2\n---\n...\n`],
    ['files joined by cat', `a: 1\n\ufeff---\n\ufeff${CLEAN}`],
    ['no last line end', CLEAN.trimEnd()],
    ['JSON', JSON.stringify(parse(CLEAN), undefined, '\t')],
    [
      'other tools beside it',
      `on: push\n---\napiVersion: v1\nkind: Pod\nspec: {{ .Values.x }\n---\n${CLEAN}`,
    ],
    [
      'what kubectl adds',
      `${CLEAN.replace('  name: a', '  name: a\n  uid: x\n  creationTimestamp: null')}status: {a: 1}\n`,
    ],
  ])('%s', async (_name, content) => {
    const [{ resources, messages }, clean] = [await read(content), await read(CLEAN)];
    expect(messages).toEqual([]);
    expect(resources.map(({ hash }) => hash)).toEqual([clean.resources[0].hash]);
  });

  it.each([
    '1.10',
    '0081234',
    '4417e21',
    '52:54:00:11:22:33',
    '65000:10',
    'no',
    'True',
    '0x1F',
    '12',
    '2026-01-05',
    '.inf',
  ])('keeps the text %s, as a value and as a key', async (text) => {
    const { resources } = await read(
      `${HEAD}metadata:\n  name: a\n  labels:\n    ${text}: ${text}\nspec: {host: h}`,
    );
    expect(resources[0].labels).toEqual({ [text]: text });
  });

  it('follows anchors and merge keys, with own keys first', async () => {
    const { resources } = await read(
      withSpec('  gnmi: &base {port: 1}\n  netconf: *base\n  snmp: {retries: 2, port: 3, <<: *base}'),
    );
    expect(resources[0].spec).toMatchObject({ netconf: { port: 1 }, snmp: { port: 3, retries: 2 } });
  });

  it('takes __proto__ as a key like any other', async () => {
    const { messages } = await read(withSpec('  __proto__: {platform: x}'));
    expect(messages).toEqual([expect.stringContaining('unknown key "__proto__"')]);
  });
});

describe('mistakes', () => {
  const levels = Array.from(
    { length: 30 },
    (_, level) => `  l${level + 1}: &l${level + 1} [*l${level}, *l${level}]`,
  );

  it.each([
    [
      'a key twice',
      `---\n---\n${withSpec('  host: i')}`,
      '8:3: the key "host" is given twice, on lines 7 and 8',
    ],
    [
      'a leading zero',
      withSpec('  snmp: {port: 010}'),
      '6:16: "port" must be a whole number. Remove the leading zero',
    ],
    [
      'a misspelt key',
      withSpec('').replace('host', 'hots'),
      '5:3: unknown key "hots" in "spec". Did you mean "host"?',
    ],
    ['a missing key', `${HEAD}metadata: {name: a}\nspec: {}`, '4:1: "spec" lacks "host"'],
    ['an empty value', withSpec('  snmp:'), '6:3: "snmp" is empty'],
    ['a wrong choice', withSpec('  snmp: {version: 2c}'), 'Did you mean "v2c"?'],
    ['a port in the host', withSpec('').replace('host: h', 'host: h:161'), 'with no port'],
    ['a tab', withSpec('\tplatform: x'), '6:1: a tab is used to indent'],
    [
      'a merge conflict',
      withSpec('<<<<<<< HEAD\n  platform: a\n=======\n  platform: b\n>>>>>>> x'),
      '6:1: a merge conflict',
    ],
    ['an unquoted variable', withSpec('  platform: {{x}}'), 'starts with {{ takes quotes'],
    ['a tag', withSpec('  platform: !secret x'), 'as a tag'],
    ['Latin-1', Buffer.from(CLEAN, 'latin1'), '5:1: this line is not UTF-8'],
    [
      'half UTF-16',
      Buffer.concat([Buffer.from(CLEAN), Buffer.from('x: 1', 'utf16le')]),
      '8:1: this line holds a NUL',
    ],
    [
      'a misspelt group',
      CLEAN.replace('plumbline', 'plumline').replace('Device', 'X'),
      '1:13: apiVersion must be',
    ],
    ['another version', CLEAN.replace('/v1', '/v2'), '1:13: apiVersion must be'],
    [
      'a key in the wrong case',
      CLEAN.replace('apiVersion', 'apiversion').replace('kind', 'Kind'),
      'is missing',
    ],
    ['a kind in the wrong case', CLEAN.replace('Device', 'device'), 'Did you mean "Device"?'],
    ['a list of resources', JSON.stringify([parse(CLEAN)]), 'resources are in a list'],
    ['a name that is a path', CLEAN.replace('name: a', 'name: ..'), '4:9: "name" must be a name'],
    ['an alias to itself', withSpec('  x: &x [*x]'), 'no finished anchor'],
    [
      'an alias bomb',
      withSpec(['  l0: &l0 [1]', ...levels].join('\n')),
      'aliases may stand for 1000000 values',
    ],
    ['deep brackets', withSpec(`  x: ${'['.repeat(1e6)}`), 'nest 100 deep'],
    ['deep mappings', withSpec(`  x: ${'{a: '.repeat(20_000)}1${'}'.repeat(20_000)}`), 'nest 100 deep'],
    ['a huge document', withSpec(`# ${'x'.repeat(9 * 2 ** 20)}`), 'larger than 8 MiB'],
  ])('%s', async (_name, content, message) => {
    const { messages, desired } = await read(content);
    expect(messages).toEqual([expect.stringContaining(message)]);
    expect(desired).toBeUndefined();
  });

  it.each([
    '  snmp: {community: "hunter2}',
    '  snmp: {community: a,hunter2}',
    '  snmp: {community: [hunter2]}',
    '  snmp: {community: {secret: "hunter2!"}}',
    '  snmp:\n    community: !hunter2',
    '  snmp:\n    community: *hunter2',
    '  snmp:\n    community: @hunter2',
    '  snmp:\n    community: {hunter2}',
    '  snmp: hunter2',
  ])('does not repeat the secret in %j', async (lines) => {
    const { messages, desired } = await read(withSpec(lines));
    expect(desired).toBeUndefined();
    expect(messages.join()).not.toContain('hunter2');
  });
});

it('parses only the document that changed, and still knows where the others now stand', async () => {
  let parsed = 0;
  const loader = new Loader((documents) => (parsed = documents));
  const documents = ['a', 'b', 'c'].map((name) => `---\n${CLEAN.replace('name: a', `name: ${name}`)}`);
  await loader.load(treeOf({ 'a.yaml': documents.join('') }));
  const { resources } = await loader.load(
    treeOf({ 'a.yaml': documents.join('').replace('spec:', '# new\nspec:') }),
  );
  expect(parsed).toBe(1);
  expect(resources[2].locate(['spec', 'host'])).toEqual({ file: 'a.yaml', line: 25, column: 9 });
});

it('writes text so that YAML 1.1 reads the same', () => {
  const data = ['no', 'on', '52:54:00:11:22:33', '65000:10', '010', '1_000', '2026-01-05T10:00:00Z', 'True'];
  expect(parse(toYaml(data), { version: '1.1' })).toEqual(data);
  expect(parse(toYaml(data))).toEqual(data);
});
