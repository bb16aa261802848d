// JSON as lua-cjson reads it: with C's numbers, control characters in strings, comments on request, and its messages.
import { type Expected, JsonReader, JsonSyntaxError, type JsonVisitor } from '../../runtime/json-reader.ts';
import { NumeralReader } from '../read-numerals.ts';
import { indexOfByte, type Pace, SLICE_BYTES } from '../slices.ts';

export interface DecodeSettings {
  maxDepth: number;
  allowsInvalidNumbers: boolean;
  allowsComments: boolean;
}

const WANTED: Partial<Record<Expected, string>> = {
  'a value': 'value',
  'a key in quotes': 'object key string',
  "':'": 'colon',
  "',' or ']'": 'comma or array end',
  "',' or '}'": 'comma or object end',
  'the end of the text': 'the end',
};
const TOKENS = Object.entries({
  '{': 'T_OBJ_BEGIN',
  '}': 'T_OBJ_END',
  '[': 'T_ARR_BEGIN',
  ']': 'T_ARR_END',
  ':': 'T_COLON',
  ',': 'T_COMMA',
  true: 'T_BOOLEAN',
  false: 'T_BOOLEAN',
  null: 'T_NULL',
});
const [NEWLINE, QUOTE, STAR, PLUS, SLASH] = Buffer.from('\n"*+/');
const NOT_JSON = /^(?:\+|-?(?:0[x\d]|inf|nan))/i;
const HEXADECIMAL = /^0x\.?[\da-f]/i;
const NOT_FINITE = /^(?:inf(?:inity)?|nan)/i;
/** The usual numeral, when what follows it is in sight. */
const SHORT_DECIMAL = /^-?\d+(\.\d+)?(e[-+]?\d+)?(?=[\s,\]}])/i;
/** Enough to match any of those. */
const LOOK_AHEAD_BYTES = 28;
/** A longer one fits no integer, unless it starts with zeros. */
const MAX_INTEGER_BYTES = 20;

export class CjsonReader extends JsonReader {
  protected override readonly minStringByte = 1;
  private readonly settings: DecodeSettings;
  private readonly pace: Pace;
  /** What the token that is being read should be. */
  private wanted = 'value';
  private escapeStart = 0;

  /** As in C, a zero byte ends the text. */
  constructor(text: Buffer, settings: DecodeSettings, visitor: JsonVisitor, pace: Pace) {
    const end = indexOfByte(pace, text, 0);
    if (text.length > 1 && (end === 0 || end === 1)) {
      throw new JsonSyntaxError('JSON parser does not support UTF-16 or UTF-32');
    }
    super(end < 0 ? text : text.subarray(0, end), settings.maxDepth, visitor);
    this.settings = settings;
    this.pace = pace;
  }

  /** A byte-order mark is an invalid token. */
  protected override begin(): void {}

  /** It stops at a comment that has no end. */
  protected override skipSpace(): number {
    for (;;) {
      const byte = super.skipSpace();
      const end = byte === SLASH ? this.commentEnd() : null;
      if (end === null || end < 0) return byte;
      while (this.at < end) {
        this.peek();
        this.at++;
      }
    }
  }

  protected override startsNumber(byte: number): boolean {
    if (super.startsNumber(byte)) return true;
    const mayBe = byte === PLUS || (byte | 0x20) === 0x69 || (byte | 0x20) === 0x6e;
    return mayBe && this.settings.allowsInvalidNumbers && NOT_JSON.test(this.ahead());
  }

  protected override number(): void {
    this.readNumber();
  }

  protected override key(): void {
    this.wanted = 'object key string';
    this.string();
    this.wanted = 'value';
  }

  protected override escape(): void {
    this.escapeStart = this.at - 1;
    super.escape();
  }

  protected override halfSurrogate(): never {
    this.fail('a hexadecimal digit');
  }

  protected override tooDeep(maxDepth: number): never {
    throw new JsonSyntaxError(`Found too many nested data structures (${maxDepth + 1}) at character ${this.at}`);
  }

  protected override fail(expected: Expected): never {
    if (expected === 'an escape') this.found('invalid escape code', this.escapeStart);
    if (expected === 'a hexadecimal digit') this.found('invalid unicode escape code', this.escapeStart);
    if (expected === `'"'`) this.found('unexpected end of string', this.at);
    this.wanted = WANTED[expected] ?? expected;
    const start = this.at;
    if (this.peek() === SLASH && this.commentEnd() === -1) this.found('unclosed multi-line comment', this.bytes.length);
    this.found(this.readToken(), start);
  }

  private found(what: string, at: number): never {
    throw new JsonSyntaxError(`Expected ${this.wanted} but found ${what} at character ${at + 1}`);
  }

  /** Answers its name, unless it has a fault of its own. */
  private readToken(): string {
    const byte = this.peek();
    if (byte === -1) return 'T_END';
    if (this.startsNumber(byte)) return this.readNumber() ? 'T_INTEGER' : 'T_NUMBER';
    if (byte !== QUOTE) return TOKENS.find(([text]) => this.word(text))?.[1] ?? 'invalid token';
    this.string();
    return 'T_STRING';
  }

  /** Reads what `strtod` takes, and says whether it was an integer. */
  private readNumber(): boolean {
    const start = this.at;
    const text = this.ahead();
    if (!this.settings.allowsInvalidNumbers && NOT_JSON.test(text)) this.found('invalid number', start);
    const short = SHORT_DECIMAL.exec(text);
    if (short === null) return this.readOtherNumber();
    const isInteger = short[1] === undefined && short[2] === undefined;
    this.at += short[0].length;
    this.visitor.number(short[0], isInteger);
    return isInteger;
  }

  private readOtherNumber(): boolean {
    const start = this.at;
    const reader = new NumeralReader(this.bytes, start, this.pace);
    const sign = reader.sign();
    this.at = reader.at;
    const ahead = this.ahead();
    const word = NOT_FINITE.exec(ahead)?.[0];
    if (word !== undefined) {
      this.at += word.length;
      this.visitor.number(String(/^n/i.test(word) ? Number.NaN : sign * Infinity), false);
      return false;
    }
    const isHexadecimal = HEXADECIMAL.test(ahead);
    if (isHexadecimal) reader.at += 2;
    const magnitude = (isHexadecimal ? reader.hexadecimal() : reader.decimal()) ?? this.found('invalid number', start);
    this.at = reader.at;
    const isInteger = reader.isInteger && !isHexadecimal;
    if (isInteger && this.at - start <= MAX_INTEGER_BYTES)
      this.visitor.number(this.bytes.toString('latin1', start, this.at), true);
    else this.visitor.number(`${sign < 0 ? '-' : ''}${magnitude}`, false);
    return isInteger;
  }

  private ahead(): string {
    return this.bytes.toString('latin1', this.at, this.at + LOOK_AHEAD_BYTES);
  }

  /** At a slash: null if it starts no comment, and -1 if that is never closed. */
  private commentEnd(): number | null {
    const { bytes, at } = this;
    const second = bytes[at + 1];
    if (!this.settings.allowsComments || (second !== SLASH && second !== STAR)) return null;
    for (let end = at + 2; end < bytes.length; end++) {
      if (end % SLICE_BYTES === 0) this.pace.spendBytes(SLICE_BYTES);
      if (second === SLASH && bytes[end] === NEWLINE) return end;
      if (second === STAR && bytes[end] === STAR && bytes[end + 1] === SLASH) return end + 2;
    }
    return second === SLASH ? bytes.length : -1;
  }
}
