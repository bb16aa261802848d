// The one place that turns a script as it was saved into UTF-8.
import { isUtf8 } from 'node:buffer';

export interface DecodedSource {
  /** With no byte-order mark. Line ends and any `#!` line are the language's to treat. */
  bytes: Buffer;
  warning: string | null;
}

/** What to do with bytes that are not UTF-8. */
export type Legacy = 'unchanged' | 'windows-1252';

// Bytes 0x80 to 0x9F. Some releases of Node 20 and 22 decode Windows-1252 as Latin-1, so `TextDecoder` will not do.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

interface WideEncoding {
  name: string;
  unitBytes: 2 | 4;
  littleEndian: boolean;
}

const WIDE_ENCODINGS: WideEncoding[] = [
  { name: 'UTF-32LE', unitBytes: 4, littleEndian: true },
  { name: 'UTF-32BE', unitBytes: 4, littleEndian: false },
  { name: 'UTF-16LE', unitBytes: 2, littleEndian: true },
  { name: 'UTF-16BE', unitBytes: 2, littleEndian: false },
];

function unitAt(bytes: Buffer, index: number, { unitBytes, littleEndian }: WideEncoding): number {
  const at = index * unitBytes;
  if (at + unitBytes > bytes.length) return -1;
  return littleEndian ? bytes.readUIntLE(at, unitBytes) : bytes.readUIntBE(at, unitBytes);
}

/** By its byte-order mark; or with none, by an ASCII first character with the zero bytes that no script starts with. */
function wideEncodingOf(bytes: Buffer): WideEncoding | undefined {
  return WIDE_ENCODINGS.find((encoding) => {
    const first = unitAt(bytes, 0, encoding);
    return first === 0xfeff || (first > 0 && first < 0x80 && bytes.length % encoding.unitBytes === 0);
  });
}

function decodeWide(bytes: Buffer, encoding: WideEncoding): { text: string; damaged: boolean } {
  const units = Math.floor(bytes.length / encoding.unitBytes);
  let text = '';
  if (encoding.unitBytes === 2) {
    const whole = bytes.subarray(0, 2 * units);
    text = (encoding.littleEndian ? whole : Buffer.from(whole).swap16()).toString('utf16le');
  } else {
    for (let index = 0; index < units; index++) {
      const unit = unitAt(bytes, index, encoding);
      text += String.fromCodePoint(unit > 0x10ffff ? 0xd800 : unit);
    }
  }
  if (units * encoding.unitBytes < bytes.length) text += '\ud800';
  return { text, damaged: /\p{Cs}/u.test(text) };
}

/** The first line that is not UTF-8, counting LF, CRLF and CR. */
function firstBadLine(bytes: Buffer): number {
  let line = 1;
  let start = 0;
  let ascii = true;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] as number;
    if (byte >= 0x80) ascii = false;
    if (byte !== 0x0a && byte !== 0x0d) continue;
    if (!ascii && !isUtf8(bytes.subarray(start, at))) break;
    if (byte === 0x0d || bytes[at - 1] !== 0x0d) line++;
    start = at + 1;
    ascii = true;
  }
  return line;
}

export function decodeSource(name: string, source: string | Uint8Array, legacy: Legacy): DecodedSource {
  if (typeof source === 'string') {
    return { bytes: Buffer.from(source.charCodeAt(0) === 0xfeff ? source.slice(1) : source), warning: null };
  }
  let bytes = Buffer.from(source.buffer, source.byteOffset, source.length);
  const wide = wideEncodingOf(bytes);
  if (wide) {
    const { text, damaged } = decodeWide(bytes, wide);
    const warning = damaged ? `${name} is damaged ${wide.name}: what could not be decoded was read as U+FFFD` : null;
    return { bytes: decodeSource(name, text, legacy).bytes, warning };
  }
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) bytes = bytes.subarray(3);
  if (isUtf8(bytes)) return { bytes, warning: null };
  const problem = `${name} is not UTF-8, first on line ${firstBadLine(bytes)}`;
  if (legacy === 'unchanged') return { bytes, warning: `${problem}: its bytes were passed on unchanged` };
  const text = bytes.toString('latin1').replace(/[\x80-\x9f]/g, (low) => WINDOWS_1252.charAt(low.charCodeAt(0) - 0x80));
  return { bytes: Buffer.from(text), warning: `${problem}: it was read as Windows-1252` };
}
