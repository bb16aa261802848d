// Reads numbers as C's `strtod` and `strtol` do. A numeral may be as long as a script's memory, so it is read a
// character at a time, and V8 is given only the digits that can matter.
import { type Pace, SLICE_BYTES } from './slices.ts';

/** A number halfway between two doubles has at most 768, so of any further digits it only matters that one is not 0. */
const DECIMAL_DIGITS = 800;
/** More than a double can tell apart. */
const HEXADECIMAL_DIGITS = 16;
/** No run of digits can make up for an exponent as large as this. */
const MAX_EXPONENT = 2 ** 40;
const EXACT_DIGITS = 15;
const EXACT_POWERS = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const [PLUS, MINUS, POINT, LOWER_E, LOWER_P] = Buffer.from('+-.ep');

/** 36 for a character that is no digit in any base. */
function digitOf(code: number): number {
  if (code >= 0x30 && code <= 0x39) return code - 0x30;
  const letter = (code | 0x20) - 0x61;
  return letter >= 0 && letter < 26 ? 10 + letter : 36;
}

/** Where the digits of a numeral lie. `first` and `last` are those that are not 0, or -1. */
interface Mantissa {
  first: number;
  last: number;
  /** Where the point is, or would be. */
  point: number;
}

export class NumeralReader {
  /** The next character that has not been read. */
  at: number;
  /** Whether the last number had neither a point nor an exponent. */
  isInteger = false;
  private readonly text: Uint8Array;
  private readonly pace: Pace;
  private paidTo: number;

  constructor(text: Uint8Array, start: number, pace: Pace) {
    this.text = text;
    this.pace = pace;
    this.at = this.paidTo = start;
  }

  /** After any spaces and a sign. Null if there is no number. */
  signedDecimal(): number | null {
    this.skipSpace();
    const sign = this.sign();
    const magnitude = this.decimal();
    this.pay();
    return magnitude === null ? null : sign * magnitude;
  }

  /** The whole text as `tonumber` with a base reads it, wrapped to 32 bits. */
  wholeInteger(base: number): number | null {
    this.skipSpace();
    const sign = this.sign();
    const start = this.at;
    let value = 0;
    for (; digitOf(this.code()) < base; this.advance()) value = (value * base + digitOf(this.code())) | 0;
    const hasDigits = this.at > start;
    this.skipSpace();
    this.pay();
    return hasDigits && this.at === this.text.length ? (sign * value) | 0 : null;
  }

  sign(): 1 | -1 {
    const code = this.code();
    if (code === PLUS || code === MINUS) this.advance();
    return code === MINUS ? -1 : 1;
  }

  /** Null, with nothing read, if there are no digits. */
  decimal(): number | null {
    const mantissa = this.mantissa(10);
    if (mantissa === null) return null;
    const exponent = this.exponent(LOWER_E);
    const exact = this.exactly(mantissa, exponent);
    if (exact !== null) return exact;
    const { digits, scale, isCut } = this.significant(mantissa, DECIMAL_DIGITS);
    return isCut ? Number(`${digits}1e${scale - 1 + exponent}`) : Number(`${digits || 0}e${scale + exponent}`);
  }

  /** As `decimal`, for what follows `0x`. */
  hexadecimal(): number | null {
    const mantissa = this.mantissa(16);
    if (mantissa === null) return null;
    const exponent = this.exponent(LOWER_P);
    const { digits, scale } = this.significant(mantissa, HEXADECIMAL_DIGITS);
    return digits === '' ? 0 : Number(`0x${digits}`) * 2 ** (4 * scale + exponent);
  }

  private code(at = this.at): number {
    return this.text[at] ?? -1;
  }

  private advance(): void {
    if (++this.at - this.paidTo === SLICE_BYTES) this.pay();
  }

  private pay(): void {
    this.pace.spendBytes(this.at - this.paidTo);
    this.paidTo = this.at;
  }

  private skipSpace(): void {
    for (let code = this.code(); code === 0x20 || (code >= 9 && code <= 13); code = this.code()) this.advance();
  }

  private mantissa(base: number): Mantissa | null {
    if (digitOf(this.code(this.code() === POINT ? this.at + 1 : this.at)) >= base) return null;
    let first = -1;
    let last = -1;
    let point = -1;
    for (; ; this.advance()) {
      const code = this.code();
      if (code === POINT && point < 0) {
        point = this.at;
      } else if (digitOf(code) >= base) {
        break;
      } else if (code !== 0x30) {
        last = this.at;
        if (first < 0) first = last;
      }
    }
    this.isInteger = point < 0;
    return { first, last, point: point < 0 ? this.at : point };
  }

  private exponent(letter: number | undefined): number {
    if ((this.code() | 0x20) !== letter) return 0;
    const next = this.code(this.at + 1);
    if (digitOf(next === PLUS || next === MINUS ? this.code(this.at + 2) : next) >= 10) return 0;
    this.isInteger = false;
    this.advance();
    const sign = this.sign();
    let value = 0;
    for (; digitOf(this.code()) < 10; this.advance()) value = Math.min(MAX_EXPONENT, 10 * value + digitOf(this.code()));
    return sign * value;
  }

  /** Few digits and a small power of ten are both exact as doubles, so one operation rounds rightly. Null for others. */
  private exactly({ first, last, point }: Mantissa, exponent: number): number | null {
    const power = exponent + (last < point ? point - last - 1 : point - last);
    const factor = EXACT_POWERS[Math.abs(power)];
    if (first < 0 || last - first >= EXACT_DIGITS || factor === undefined) return null;
    let whole = 0;
    for (let at = first; at <= last; at++) if (at !== point) whole = 10 * whole + digitOf(this.code(at));
    return power < 0 ? whole / factor : whole * factor;
  }

  /** The mantissa is `digits` times the base to the power of `scale`, and a little more if it was cut. */
  private significant(
    { first, last, point }: Mantissa,
    maxDigits: number,
  ): { digits: string; scale: number; isCut: boolean } {
    let digits = '';
    let at = Math.max(0, first);
    for (; at <= last && digits.length < maxDigits; at++)
      if (at !== point) digits += String.fromCharCode(this.code(at));
    return { digits, scale: at <= point ? point - at : point + 1 - at, isCut: at <= last };
  }
}
