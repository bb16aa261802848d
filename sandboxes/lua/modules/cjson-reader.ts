// JSON as lua-cjson reads it: with C's numbers, control characters in strings, comments on request, and its messages.
import { type Expected, JsonReader, JsonSyntaxError, type JsonVisitor } from '../../runtime/json-reader.ts';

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
const [NEWLINE, QUOTE, STAR, PLUS, MINUS, POINT, SLASH] = Buffer.from('\n"*+-./');
/** What `strtod` takes. */
const NUMERAL =
  /^([-+]?)(?:0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)(?:p([-+]?\d+))?|(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|(inf)(?:inity)?|nan)/i;
const NOT_JSON = /^(?:\+|-?(?:0[x\d]|inf|nan))/i;
/** More than a double can tell apart. */
const HEXADECIMAL_DIGITS = 16;

const isInNumeral = (byte: number): boolean =>
  (byte >= 0x30 && byte <= 0x39) ||
  ((byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a) ||
  byte === POINT ||
  byte === MINUS ||
  byte === PLUS;

function hexadecimal(whole: string, fraction: string, exponent: number): number {
  const digits = (whole + fraction).replace(/^0+/, '');
  if (digits === '') return 0;
  const kept = digits.slice(0, HEXADECIMAL_DIGITS);
  return Number(`0x${kept}`) * 2 ** (exponent + 4 * (digits.length - kept.length - fraction.length));
}

export class CjsonReader extends JsonReader {
  protected override readonly minStringByte = 1;
  private readonly settings: DecodeSettings;
  /** What the token that is being read should be. */
  private wanted = 'value';
  private escapeStart = 0;

  /** As in C, a zero byte ends the text. */
  constructor(text: Buffer, settings: DecodeSettings, visitor: JsonVisitor) {
    const end = text.indexOf(0);
    if (text.length > 1 && (end === 0 || end === 1)) {
      throw new JsonSyntaxError('JSON parser does not support UTF-16 or UTF-32');
    }
    super(end < 0 ? text : text.subarray(0, end), settings.maxDepth, visitor);
    this.settings = settings;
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
    return mayBe && this.settings.allowsInvalidNumbers && NOT_JSON.test(this.textTo(this.at + 3));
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

  /** Says whether it was an integer. */
  private readNumber(): boolean {
    const start = this.at;
    while (isInNumeral(this.peek())) this.at++;
    const end = this.at;
    this.at = start;
    const text = this.textTo(end);
    const match = this.settings.allowsInvalidNumbers || !NOT_JSON.test(text) ? NUMERAL.exec(text) : null;
    if (match === null) this.found('invalid number', start);
    const [numeral, sign, whole, fraction = '', power = 0, decimal, exponent, infinity] = match;
    const isInteger = decimal !== undefined && exponent === undefined && !decimal.includes('.');
    this.at += numeral.length;
    if (decimal !== undefined) this.visitor.number(numeral, isInteger);
    else if (whole !== undefined) this.visitor.number(`${sign}${hexadecimal(whole, fraction, Number(power))}`, false);
    else this.visitor.number(infinity === undefined ? 'NaN' : `${sign}Infinity`, false);
    return isInteger;
  }

  private textTo(end: number): string {
    return this.bytes.toString('latin1', this.at, end);
  }

  /** At a slash: null if it starts no comment, and -1 if that is never closed. */
  private commentEnd(): number | null {
    const { bytes, at } = this;
    const second = bytes[at + 1];
    if (!this.settings.allowsComments || (second !== SLASH && second !== STAR)) return null;
    const end = second === SLASH ? bytes.indexOf(NEWLINE as number, at) : bytes.indexOf('*/', at + 2);
    if (second === SLASH) return end < 0 ? bytes.length : end;
    return end < 0 ? -1 : end + 2;
  }
}
