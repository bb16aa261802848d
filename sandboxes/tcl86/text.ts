// Tcl's strings are UTF-8 but for two things: U+0000 is C0 80, and a character past U+FFFF is its two surrogates, of
// three bytes each.

function pushUnit(out: Buffer, at: number, unit: number): number {
  out[at] = 0xe0 | (unit >> 12);
  out[at + 1] = 0x80 | ((unit >> 6) & 0x3f);
  out[at + 2] = 0x80 | (unit & 0x3f);
  return at + 3;
}

/** `utf8` must be valid. It is returned itself if it needs no change. */
export function toTclText(utf8: Uint8Array): Uint8Array {
  let length = utf8.length;
  for (let at = 0; at < utf8.length; at++) {
    const byte = utf8[at] as number;
    if (byte === 0) length += 1;
    else if (byte >= 0xf0) length += 2;
  }
  if (length === utf8.length) return utf8;
  const out = Buffer.alloc(length);
  const bits = (at: number): number => (utf8[at] ?? 0) & 0x3f;
  for (let from = 0, to = 0; from < utf8.length; from++) {
    const byte = utf8[from] as number;
    if (byte === 0) {
      to = out.writeUInt16BE(0xc080, to);
    } else if (byte < 0xf0) {
      out[to++] = byte;
    } else {
      const point = (((byte & 7) << 18) | (bits(from + 1) << 12) | (bits(from + 2) << 6) | bits(from + 3)) - 0x10000;
      to = pushUnit(out, pushUnit(out, to, 0xd800 | (point >> 10)), 0xdc00 | (point & 0x3ff));
      from += 3;
    }
  }
  return out;
}

/** Half a surrogate pair becomes U+FFFD, and other damage is kept. It may be a window on `bytes`. */
export function utf8OfTclText(bytes: Uint8Array): Buffer {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (!text.includes(0xc0) && !text.includes(0xed)) return text;
  const out = Buffer.alloc(text.length);
  const bits = (at: number): number => (text[at] ?? 0) & 0x3f;
  const surrogateAt = (at: number): number =>
    text[at] === 0xed && (text[at + 1] ?? 0) >> 5 === 5 && (text[at + 2] ?? 0) >> 6 === 2
      ? 0xd000 | (bits(at + 1) << 6) | bits(at + 2)
      : 0;
  let to = 0;
  for (let from = 0; from < text.length; ) {
    const unit = surrogateAt(from);
    if (unit !== 0) {
      const next = surrogateAt(from + 3);
      const isPair = unit < 0xdc00 && next >= 0xdc00;
      to += out.write(isPair ? String.fromCharCode(unit, next) : '\ufffd', to);
      from += isPair ? 6 : 3;
    } else if (text[from] === 0xc0 && text[from + 1] === 0x80) {
      out[to++] = 0;
      from += 2;
    } else {
      out[to++] = text[from++] as number;
    }
  }
  return out.subarray(0, to);
}

export function fromTclText(bytes: Uint8Array): string {
  return utf8OfTclText(bytes).toString();
}

const CR = 0x0d;
const LF = 0x0a;
const END_OF_FILE = 0x1a;

export function upToEndOfFile(bytes: Uint8Array): Uint8Array {
  const stop = bytes.indexOf(END_OF_FILE);
  return stop < 0 ? bytes : bytes.subarray(0, stop);
}

/** A script's UTF-8 as `source` reads it: up to any Ctrl-Z, with every kind of line end as LF. */
export function asSourced(utf8: Uint8Array): Uint8Array {
  const text = upToEndOfFile(utf8);
  if (!text.includes(CR)) return text;
  const out = Buffer.alloc(text.length);
  let to = 0;
  for (let from = 0; from < text.length; from++) {
    const byte = text[from] as number;
    if (byte !== LF || text[from - 1] !== CR) out[to++] = byte === CR ? LF : byte;
  }
  return out.subarray(0, to);
}
