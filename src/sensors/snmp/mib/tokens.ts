import { quote } from '../../../model/text.js';

export interface Token {
  kind: 'word' | 'number' | 'string' | 'symbol' | 'end';
  text: string;
  offset: number;
}

export class MibSyntaxError extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

/** By the standard, a second `--` ends a comment. Many vendors' files assume that only the line's end does. */
export type CommentStyle = 'to-line-end' | 'standard';

const CLOSERS = new Map([
  ['{', '}'],
  ['(', ')'],
  ['[', ']'],
]);
const SPACE = /[\s\p{Cc}]+/uy;
const COMMENT_END = { 'to-line-end': /[\r\n]/g, standard: /[\r\n]|-{2,}/g };
const WORD_CHARACTER = /[\w-]/;
const NUMBER = /^-?\d+$/;

/** The tokens of a MIB file, one at a time. */
export class Tokens {
  private position = 0;
  current: Token;

  constructor(
    private readonly text: string,
    private readonly comments: CommentStyle,
  ) {
    this.current = this.scan();
  }

  take(): Token {
    const token = this.current;
    this.current = this.scan();
    return token;
  }

  isAt(text: string): boolean {
    return this.current.kind !== 'string' && this.current.text === text;
  }

  isAtEnd(): boolean {
    return this.current.kind === 'end';
  }

  /** Takes the token if it is this one. */
  accept(text: string): boolean {
    if (!this.isAt(text)) return false;
    this.take();
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(quote(text));
  }

  expectKind(kind: Token['kind'], wanted: string): Token {
    if (this.current.kind !== kind) throw this.unexpected(wanted);
    return this.take();
  }

  /** Takes a bracket and all up to its partner, and gives what lay between. */
  takeGroup(opener: string): Token[] {
    const { offset } = this.current;
    this.expect(opener);
    const closer = CLOSERS.get(opener) ?? opener;
    const inside: Token[] = [];
    let depth = 1;
    while (true) {
      if (this.isAtEnd() || this.isAt('::=')) {
        throw new MibSyntaxError(`this ${quote(opener)} is never closed. Add its ${quote(closer)}.`, offset);
      }
      if (this.isAt(opener)) depth++;
      if (this.isAt(closer)) depth--;
      const token = this.take();
      if (depth === 0) return inside;
      inside.push(token);
    }
  }

  unexpected(wanted: string): MibSyntaxError {
    const { kind, text, offset } = this.current;
    if (kind === 'end') {
      return new MibSyntaxError(`the file ends where ${wanted} should be. Fetch a whole copy of it.`, offset);
    }
    const found = kind === 'string' ? 'quoted text' : quote(text);
    return new MibSyntaxError(
      `expected ${wanted}, but found ${found}. Mend the MIB here or just before.`,
      offset,
    );
  }

  private scan(): Token {
    this.skipBlanks();
    const { text, position: offset } = this;
    if (offset >= text.length) return { kind: 'end', text: '', offset: text.length };
    if (text[offset] === '"') return this.scanString();

    const word = this.scanWord();
    const token = word ?? (text.startsWith('::=', offset) ? '::=' : text.charAt(offset));
    this.position = offset + token.length;
    if (word === undefined) return { kind: 'symbol', text: token, offset };
    return { kind: NUMBER.test(word) ? 'number' : 'word', text: word, offset };
  }

  /** A comment may follow a word with no space between. */
  private scanWord(): string | undefined {
    const { text, position: start } = this;
    let end = start;
    while (WORD_CHARACTER.test(text.charAt(end)) && !text.startsWith('--', end)) end++;
    return end > start ? text.slice(start, end) : undefined;
  }

  private scanString(): Token {
    const offset = this.position;
    const close = this.text.indexOf('"', offset + 1);
    if (close < 0)
      throw new MibSyntaxError('this quoted text is never closed. Add its closing quote.', offset);
    this.position = close + 1;
    return { kind: 'string', text: this.text.slice(offset + 1, close), offset };
  }

  private skipBlanks(): void {
    const commentEnd = COMMENT_END[this.comments];
    while (true) {
      SPACE.lastIndex = this.position;
      if (SPACE.test(this.text)) this.position = SPACE.lastIndex;
      if (!this.text.startsWith('--', this.position)) return;
      commentEnd.lastIndex = this.position + 2;
      this.position = commentEnd.test(this.text) ? commentEnd.lastIndex : this.text.length;
    }
  }
}
