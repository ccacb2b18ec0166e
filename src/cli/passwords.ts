import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { UserError } from '../model/problem.js';
import { decodeText } from '../source/encoding.js';

const MOST_BYTES = 64 * 1024;

/** One password for each label: asked for on a terminal, else a line of stdin each. The last is a new one. */
export async function readPasswords(labels: readonly string[]): Promise<string[]> {
  if (!process.stdin.isTTY) return readLines(labels);
  const typed = await prompt([...labels, 'The same again']);
  if (typed.pop() !== typed.at(-1)) throw new UserError('the two differ. Nothing was changed.');
  return typed;
}

async function readLines(labels: readonly string[]): Promise<string[]> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MOST_BYTES) throw new UserError('stdin is too long for a password.');
  }
  const decoded = decodeText(bytes);
  if ('problem' in decoded) throw new UserError(`stdin: ${decoded.problem}`);
  const lines = decoded.text.split('\n').filter((line) => line !== '');
  if (lines.length === labels.length) return lines;
  const wanted = labels.map((label) => `a line with the ${label.toLowerCase()}`).join(', then ');
  throw new UserError(`stdin must have ${wanted}, and no more. On a terminal, it is asked for.`);
}

async function prompt(labels: readonly string[]): Promise<string[]> {
  const noEcho = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: noEcho, terminal: true, historySize: 0 });
  const lines = terminal[Symbol.asyncIterator]();
  const typed: string[] = [];
  try {
    for (const label of labels) {
      process.stderr.write(`${label}: `);
      const line = await lines.next();
      process.stderr.write('\n');
      if (line.done) throw new UserError('no password was given. Nothing was changed.');
      typed.push(line.value);
    }
    return typed;
  } finally {
    terminal.close();
  }
}
