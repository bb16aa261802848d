// Stands in for fengari's strings, whose hash is twice their size and takes different strings for one.
//
// A short string is kept once, as text with a character for each byte, which is also its key in tables. A typed array
// costs V8 some 200 bytes, so it has one only while it is among the last that fengari asked the bytes of.
import { createHash } from 'node:crypto';
import { KIND } from '../../lua/kinds.ts';
import { compareBytes, copyBytes, inSlices } from '../../lua/slices.ts';
import { TAG, type Tracked, type Value } from '../values.ts';
import type { Funds } from './funds.ts';
import { BYTES } from './model.ts';

const MAX_SHORT_BYTES = 40;
/** A longer string's key is a digest. That saves a copy, and V8 hashes very long text by its length alone. */
const MAX_LITERAL_KEY_BYTES = 256;
/** No byte is this character, so no digest is another string's text. */
const DIGEST_MARK = '\u0100';
const EXPANDED_STRINGS = 1024;

/** One array for each length of a short string. */
const ofEachLength = <Item>(make: (length: number) => Item): Item[] =>
  Array.from({ length: MAX_SHORT_BYTES + 1 }, (_, length) => make(length));
const CODES = ofEachLength((length) => Array.from({ length }, () => 0));
const SCRATCH = ofEachLength((length) => new Uint8Array(length));

/** A character for each byte. */
export function toLatin1(bytes: Uint8Array, start = 0, end = bytes.length): string {
  const codes = CODES[end - start];
  if (codes === undefined) return Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start).toString('latin1');
  for (let index = start; index < end; index++) codes[index - start] = bytes[index] as number;
  return String.fromCharCode.apply(null, codes);
}

function writeLatin1(text: string, target: Uint8Array, at: number): Uint8Array {
  for (let index = 0; index < text.length; index++) target[at + index] = text.charCodeAt(index);
  return target;
}

export class LuaString implements Tracked {
  tag = 0;
  block = 0;
  mark = 0;
  readonly length: number;
  /** A short string has this, a long one `bytes`, and either may have both. */
  text: string | null;
  bytes: Uint8Array | null = null;
  private readonly owner: Strings;

  constructor(owner: Strings, length: number, text: string | null) {
    this.owner = owner;
    this.length = length;
    this.text = text;
  }

  get isShort(): boolean {
    return this.length <= MAX_SHORT_BYTES;
  }

  get chargedBytes(): number {
    return this.length + (this.isShort ? BYTES.shortString : BYTES.longString);
  }

  /** Equal for equal strings, and for no others. */
  key(): string {
    return this.text ?? this.owner.makeKey(this);
  }

  getstr(): Uint8Array {
    return this.bytes ?? this.owner.expand(this);
  }

  tsslen(): number {
    return this.length;
  }
}

export class Strings {
  /** The short strings of the interpreter's start-up, and those of the job. */
  private fixed: ReadonlyMap<string, LuaString> = new Map();
  interned = new Map<string, LuaString>();
  private readonly expanded: LuaString[] = [];
  private nextExpanded = 0;
  private readonly funds: Funds;

  constructor(funds: Funds) {
    this.funds = funds;
  }

  reset(fixed: ReadonlyMap<string, LuaString>): void {
    this.fixed = fixed;
    this.interned = new Map();
    this.expanded.length = this.nextExpanded = 0;
  }

  /** `text` has a character for each byte. */
  ofText(text: string): LuaString {
    if (text.length > MAX_SHORT_BYTES) {
      this.funds.meter.spendBytes(text.length);
      return this.make(text.length, (bytes) => writeLatin1(text, bytes, 0));
    }
    let string = this.fixed.get(text) ?? this.interned.get(text);
    if (string === undefined) {
      string = new LuaString(this, text.length, text);
      const isStartUp = this.fixed.size === 0;
      this.funds.adopt(
        string,
        TAG.string,
        isStartUp ? BYTES.startUpString + text.length : string.chargedBytes,
        KIND.string,
      );
      this.interned.set(text, string);
    }
    return string;
  }

  ofBytes(source: Uint8Array, start: number, end: number): LuaString {
    if (end - start <= MAX_SHORT_BYTES) return this.ofText(toLatin1(source, start, end));
    return this.make(end - start, (bytes) => copyBytes(this.funds.meter, source, start, end, bytes, 0));
  }

  /** A string whose bytes `fill` writes once they are paid for. `fill` counts its steps, and must not allocate. */
  make(length: number, fill: (bytes: Uint8Array) => void): LuaString {
    const scratch = SCRATCH[length];
    if (scratch !== undefined) {
      fill(scratch);
      return this.ofText(toLatin1(scratch));
    }
    const string = new LuaString(this, length, null);
    this.funds.adopt(string, TAG.string, string.chargedBytes, KIND.string);
    string.bytes = new Uint8Array(length);
    fill(string.bytes);
    return string;
  }

  /** The strings in `stack` from `start` up to `end`, which have `length` bytes in all. */
  join(stack: readonly Value[], start: number, end: number, length: number): LuaString {
    return this.make(length, (target) => {
      for (let slot = start, at = 0; slot < end; slot++) {
        const part = stack[slot]?.value as LuaString;
        if (part.isShort) writeLatin1(part.key(), target, at);
        else copyBytes(this.funds.meter, part.getstr(), 0, part.length, target, at);
        at += part.length;
      }
    });
  }

  /** Negative, zero or positive, by the bytes. */
  compare(left: LuaString, right: LuaString): number {
    if (left === right) return 0;
    if (left.isShort && right.isShort) return left.key() < right.key() ? -1 : Number(left.key() > right.key());
    return compareBytes(this.funds.meter, left.getstr(), right.getstr());
  }

  areEqual(left: LuaString, right: LuaString): boolean {
    if (left.length !== right.length) return false;
    return left.isShort ? left.text === right.text : this.compare(left, right) === 0;
  }

  /** The string has been swept. */
  forget(string: LuaString): void {
    if (string.isShort) this.interned.delete(string.key());
  }

  makeKey(string: LuaString): string {
    const bytes = string.getstr();
    const { meter } = this.funds;
    if (bytes.length <= MAX_LITERAL_KEY_BYTES) {
      meter.spend(bytes.length >>> 3);
      string.text = toLatin1(bytes);
    } else {
      const hash = createHash('sha256');
      inSlices(0, bytes.length, (start, end) => {
        meter.spend((end - start) >>> 3);
        hash.update(bytes.subarray(start, end));
      });
      string.text = DIGEST_MARK + hash.digest('binary');
    }
    return string.text;
  }

  expand(string: LuaString): Uint8Array {
    const oldest = this.expanded[this.nextExpanded];
    if (oldest !== undefined) oldest.bytes = null;
    this.expanded[this.nextExpanded] = string;
    this.nextExpanded = (this.nextExpanded + 1) % EXPANDED_STRINGS;
    string.bytes = writeLatin1(string.key(), new Uint8Array(string.length), 0);
    return string.bytes;
  }
}
