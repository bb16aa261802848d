// Reads JSON straight into an interpreter's values, with no JavaScript objects between: numbers keep their digits and
// strings their bytes.
import { ByteBuilder } from './byte-builder.ts';

export interface JsonVisitor {
  null(): void;
  boolean(value: boolean): void;
  /** As it was written. An integer has no fraction and no exponent. */
  number(text: string, isInteger: boolean): void;
  /** In place of `number`, for one that is too long to be made text at once. */
  longNumber?(bytes: Uint8Array, start: number): void;
  /** `bytes[start..end)` is UTF-8 if the text was, and is good only during the call. Keys come this way too. */
  string(bytes: Uint8Array, start: number, end: number): void;
  beginArray(): void;
  /** After each element; the first has index 0. */
  endElement(index: number): void;
  endArray(): void;
  beginObject(): void;
  /** After each key and its value. */
  endMember(): void;
  endObject(): void;
  /** At least once for each megabyte, inside one long value too. */
  progress?(): void;
}

export class JsonSyntaxError extends Error {}

const code = (character: string): number => character.charCodeAt(0);
const PROGRESS_MASK = 2 ** 20 - 1;
const LONG_NUMBER_BYTES = 1024;
const QUOTE = code('"');
const BACKSLASH = code('\\');
const ESCAPES = new Map([...'"\\/bfnrt'].map((letter, index) => [code(letter), code('"\\/\b\f\n\r\t'.charAt(index))]));
const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;

/** Throws `JsonSyntaxError`, which names the byte. Half a surrogate pair becomes U+FFFD. */
export function readJson(bytes: Uint8Array, maxDepth: number, visitor: JsonVisitor): void {
  new JsonReader(bytes, maxDepth, visitor).document();
}

export type Expected =
  | 'a value'
  | 'a key in quotes'
  | "':'"
  | "',' or ']'"
  | "',' or '}'"
  | 'the end of the text'
  | 'a digit'
  | `'"'`
  | 'an escape'
  | 'a hexadecimal digit';

/** What is protected is for a dialect to change. */
export class JsonReader {
  protected readonly bytes: Buffer;
  private readonly maxDepth: number;
  protected readonly visitor: JsonVisitor;
  private readonly unescaped = new ByteBuilder(() => this.visitor.progress?.());
  protected at = 0;
  /** Any smaller must be escaped. */
  protected readonly minStringByte: number = 0x20;

  constructor(bytes: Uint8Array, maxDepth: number, visitor: JsonVisitor) {
    this.bytes = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.maxDepth = maxDepth;
    this.visitor = visitor;
  }

  document(): void {
    this.begin();
    this.value(0);
    if (this.skipSpace() !== -1) this.fail('the end of the text');
  }

  protected begin(): void {
    if (this.bytes[0] === 0xef && this.bytes[1] === 0xbb && this.bytes[2] === 0xbf) this.at = 3;
  }

  protected peek(): number {
    if ((this.at & PROGRESS_MASK) === PROGRESS_MASK) this.visitor.progress?.();
    return this.bytes[this.at] ?? -1;
  }

  protected skipSpace(): number {
    let byte = this.peek();
    while (byte === 0x20 || byte === 0x0a || byte === 0x0d || byte === 0x09) {
      this.at++;
      byte = this.peek();
    }
    return byte;
  }

  private accept(character: string): boolean {
    if (this.peek() !== code(character)) return false;
    this.at++;
    return true;
  }

  private token(character: string): boolean {
    this.skipSpace();
    return this.accept(character);
  }

  protected fail(expected: Expected): never {
    const byte = this.peek();
    const shown = byte > 32 && byte < 127 ? `'${String.fromCharCode(byte)}'` : `byte ${byte}`;
    const found = byte === -1 ? 'the end of the text' : shown;
    throw new JsonSyntaxError(`expected ${expected} but found ${found} at position ${this.at + 1}`);
  }

  private value(depth: number): void {
    const byte = this.skipSpace();
    if (byte === QUOTE) this.string();
    else if (this.startsNumber(byte)) this.number();
    else if (byte === code('[')) this.array(this.enter(depth));
    else if (byte === code('{')) this.object(this.enter(depth));
    else if (this.word('null')) this.visitor.null();
    else if (this.word('true')) this.visitor.boolean(true);
    else if (this.word('false')) this.visitor.boolean(false);
    else this.fail('a value');
  }

  protected startsNumber(byte: number): boolean {
    return isDigit(byte) || byte === code('-');
  }

  protected word(word: string): boolean {
    for (let index = 0; index < word.length; index++) {
      if (this.bytes[this.at + index] !== word.charCodeAt(index)) return false;
    }
    this.at += word.length;
    return true;
  }

  private enter(depth: number): number {
    this.at++;
    return depth < this.maxDepth ? depth + 1 : this.tooDeep(depth);
  }

  protected tooDeep(maxDepth: number): never {
    throw new JsonSyntaxError(`nested more than ${maxDepth} levels deep at position ${this.at}`);
  }

  private array(depth: number): void {
    this.visitor.beginArray();
    if (!this.token(']')) {
      let index = 0;
      do {
        this.value(depth);
        this.visitor.endElement(index++);
      } while (this.token(','));
      if (!this.token(']')) this.fail("',' or ']'");
    }
    this.visitor.endArray();
  }

  private object(depth: number): void {
    this.visitor.beginObject();
    if (!this.token('}')) {
      do {
        if (this.skipSpace() !== QUOTE) this.fail('a key in quotes');
        this.key();
        if (!this.token(':')) this.fail("':'");
        this.value(depth);
        this.visitor.endMember();
      } while (this.token(','));
      if (!this.token('}')) this.fail("',' or '}'");
    }
    this.visitor.endObject();
  }

  protected key(): void {
    this.string();
  }

  private digits(): void {
    if (!isDigit(this.peek())) this.fail('a digit');
    while (isDigit(this.peek())) this.at++;
  }

  protected number(): void {
    const start = this.at;
    this.accept('-');
    if (!this.accept('0')) this.digits();
    const integerEnd = this.at;
    if (this.accept('.')) this.digits();
    if (this.accept('e') || this.accept('E')) {
      if (!this.accept('+')) this.accept('-');
      this.digits();
    }
    if (this.at - start > LONG_NUMBER_BYTES && this.visitor.longNumber) this.visitor.longNumber(this.bytes, start);
    else this.visitor.number(this.bytes.toString('latin1', start, this.at), this.at === integerEnd);
  }

  protected string(): void {
    const { bytes, unescaped, minStringByte } = this;
    const start = ++this.at;
    let copied = start;
    unescaped.length = 0;
    for (let byte = this.peek(); byte !== QUOTE; byte = this.peek()) {
      if (byte < minStringByte) this.fail(`'"'`);
      if (byte !== BACKSLASH) {
        this.at++;
        continue;
      }
      unescaped.append(bytes, copied, this.at++);
      this.escape();
      copied = this.at;
    }
    const end = this.at++;
    if (copied === start) {
      this.visitor.string(bytes, start, end);
    } else {
      unescaped.append(bytes, copied, end);
      this.visitor.string(unescaped.view(), 0, unescaped.length);
    }
  }

  protected escape(): void {
    if (!this.accept('u')) {
      this.unescaped.push(ESCAPES.get(this.peek()) ?? this.fail('an escape'));
      this.at++;
      return;
    }
    let point = this.codeUnit();
    const afterFirst = this.at;
    if (point >> 10 === 0x36 && this.word('\\u')) {
      const low = this.codeUnit();
      if (low >> 10 === 0x37) point = 0x10000 + ((point & 0x3ff) << 10) + (low & 0x3ff);
      else this.at = afterFirst;
    }
    if (point >> 11 === 0x1b) point = this.halfSurrogate();
    const following = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    this.unescaped.push(following === 0 ? point : ((0xff80 >> following) & 0xff) | (point >> (6 * following)));
    for (let left = following - 1; left >= 0; left--) this.unescaped.push(0x80 | ((point >> (6 * left)) & 0x3f));
  }

  protected halfSurrogate(): number {
    return 0xfffd;
  }

  private codeUnit(): number {
    let unit = 0;
    for (let count = 0; count < 4; count++, this.at++) {
      const digit = Number.parseInt(String.fromCharCode(this.peek()), 16);
      if (Number.isNaN(digit)) this.fail('a hexadecimal digit');
      unit = unit * 16 + digit;
    }
    return unit;
  }
}
