// The usual cases of printing and reading floats. The C library does both in 128-bit arithmetic, which WebAssembly has
// to emulate. Whatever is not plain here is left to it.
import type { Layout } from '../allocator/layout.ts';

const DECLINED = -1;
const MAX_FORMAT_BYTES = 8;
const MAX_NUMERAL_BYTES = 40;
const FORMAT = /^%([1-9]\d?)?\.(1?\d)([fg])$/;
const DECIMAL = /^-?\d+(\.\d*)?([eE][-+]?\d+)?$/;

/** JavaScript rounds an exact half up, and C to even. */
const endsInHalf = (magnitude: number, decimals: number): boolean => (magnitude * 2 ** (decimals + 1)) % 2 === 1;

function fixed(magnitude: number, decimals: number): string | null {
  return magnitude >= 1e15 || endsInHalf(magnitude, decimals) ? null : magnitude.toFixed(decimals);
}

/** `%g`, where it needs no exponent. */
function general(magnitude: number, digits: number): string | null {
  if (magnitude < 1e-4 || digits === 0) return null;
  const text = magnitude.toPrecision(digits);
  if (text.includes('e')) return null;
  const point = text.indexOf('.');
  const decimals = point < 0 ? 0 : text.length - point - 1;
  // Rounding may have carried into a new digit, and then the place that was rounded is one further on.
  if (endsInHalf(magnitude, decimals) || endsInHalf(magnitude, decimals + 1)) return null;
  let end = text.length;
  if (point >= 0) while (text[end - 1] === '0') end--;
  return text.slice(0, end - 1 === point ? point : end);
}

export interface NumberImports {
  /** `snprintf` of one double, or -1. */
  formatFloat(target: number, room: number, format: number, argument: number): number;
  /** `strtod` of a whole string, or NaN. */
  parseFloat(text: number, end: number): number;
}

export function numberImports(layout: Layout): NumberImports {
  /** Empty if it is too long. */
  function shortText(start: number, maxBytes: number): string {
    const { bytes } = layout;
    let text = '';
    for (let at = start; at <= start + maxBytes; at++) {
      const byte = bytes[at] ?? 0;
      if (byte === 0) return text;
      text += String.fromCharCode(byte);
    }
    return '';
  }

  return {
    formatFloat(target, room, format, argument) {
      const parts = FORMAT.exec(shortText(format, MAX_FORMAT_BYTES));
      if (parts === null) return DECLINED;
      const value = layout.view.getFloat64(argument, true);
      if (!Number.isFinite(value) || value === 0) return DECLINED;
      const digits = (parts[3] === 'f' ? fixed : general)(Math.abs(value), Number(parts[2]));
      if (digits === null) return DECLINED;
      const text = (value < 0 ? `-${digits}` : digits).padStart(Number(parts[1] ?? 0));
      if (text.length >= room) return DECLINED;
      const { bytes } = layout;
      for (let index = 0; index < text.length; index++) bytes[target + index] = text.charCodeAt(index);
      bytes[target + text.length] = 0;
      return text.length;
    },

    parseFloat(start, end) {
      const text = shortText(start, MAX_NUMERAL_BYTES);
      if (!DECIMAL.test(text)) return Number.NaN;
      layout.view.setInt32(end, start + text.length, true);
      return Number(text);
    },
  };
}
