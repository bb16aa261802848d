// Stands in for fengari's tables, which cost V8 500 bytes when empty and 200 for each entry.
//
// As in Lua, the keys 1…n have an array, which is more than half full when it is sized, and the rest have a hash part,
// whose size is a power of two. The hash part is a list of entries in the order of their arrival, indexed by a `Map`
// once it is long. A removed entry stays, as nil, until the next resize or until its key is garbage, so that `next` can
// go on from it.

import { KIND } from '../../lua/kinds.ts';
import { TAG, type Tracked, type Value } from '../values.ts';
import type { Funds } from './funds.ts';
import { BYTES } from './model.ts';
import type { LuaString } from './strings.ts';

export interface Entry extends Value {
  readonly keyType: number;
  readonly key: unknown;
  readonly hash: unknown;
  next: Entry | null;
}

const MAX_INTEGER = 2 ** 31 - 1;
/** So few are searched in turn, since the smallest `Map` takes 200 bytes. */
const MAX_UNINDEXED_ENTRIES = 4;
const NIL: Value = { type: TAG.nil, value: null };
const NO_SLOTS: unknown[] = [];
/** How many integer keys have each number of bits, counting `key - 1`. */
const KEYS_BY_BITS = new Int32Array(32);

/** Equal for equal keys alone. The compiler keys integer constants by light userdata, to keep them apart from floats. */
function hashOf(type: number, key: unknown): unknown {
  if (type === TAG.string) return (key as LuaString).key();
  return type === TAG.lightUserdata ? `\u0101${key}` : key;
}

/** The key as a 32-bit integer, or 0. */
function indexOf(type: number, key: unknown): number {
  if (type === TAG.integer) return key as number;
  return type === TAG.float && ((key as number) | 0) === key ? key | 0 : 0;
}

const bitsOf = (count: number): number => 32 - Math.clz32(count - 1);
const powerOfTwoFor = (count: number): number => (count === 0 ? 0 : 1 << bitsOf(count));

export class Table implements Tracked {
  tag = 0;
  block = 0;
  mark = 0;
  /** What `tostring` shows. */
  readonly id: number;
  metatable: Table | null = null;
  /** fengari's record of which metamethods are absent. */
  flags = ~0;
  isJsonArray = false;
  /** A type and a value for each of the keys 1…n. */
  array = NO_SLOTS;
  first: Entry | null = null;
  arrayBlock = 0;
  hashBlock = 0;
  private last: Entry | null = null;
  private byHash: Map<unknown, Entry> | null = null;
  private entryCount = 0;
  private hashSlots = 0;
  private readonly funds: Funds;

  constructor(funds: Funds, id: number) {
    this.funds = funds;
    this.id = id;
    funds.adopt(this, TAG.table, BYTES.table, KIND.table);
  }

  /** The answer is good until the table changes. */
  get(keyType: number, key: unknown): Value {
    const at = 2 * (indexOf(keyType, key) - 1);
    if (at < 0 || at >= this.array.length) return this.find(hashOf(keyType, key)) ?? NIL;
    return { type: this.array[at] as number, value: this.array[at + 1] };
  }

  /** By the text of a short string. */
  getByName(name: string): Value | undefined {
    return this.find(name);
  }

  /** The string that is a key here and equals `string`. */
  findKey(string: LuaString): LuaString | undefined {
    return this.find(string.key())?.key as LuaString | undefined;
  }

  /** The key is neither nil nor NaN. */
  set(keyType: number, key: unknown, type: number, value: unknown): void {
    const index = indexOf(keyType, key);
    if (index > 0 && 2 * index <= this.array.length) {
      this.array[2 * index - 2] = type;
      this.array[2 * index - 1] = value;
      return;
    }
    const entry = this.find(hashOf(keyType, key));
    if (entry !== undefined) {
      entry.type = type;
      entry.value = value;
    } else if (type === TAG.nil) {
      return;
    } else if (this.entryCount >= this.hashSlots) {
      this.funds.pinned.push({ type: keyType, value: key }, { type, value });
      this.makeRoom(index);
      this.funds.pinned.length = 0;
      this.set(keyType, key, type, value);
    } else if (keyType === TAG.float && (index !== 0 || key === 0)) {
      this.append(TAG.integer, index, type, value);
    } else {
      this.append(keyType, key, type, value);
    }
  }

  /** Makes room for the keys 1…`arraySlots`, and for so many others. */
  reserve(arraySlots: number, otherKeys: number): void {
    const slots = this.array.length / 2;
    if (arraySlots <= slots && otherKeys <= this.hashSlots) return;
    this.resize(Math.max(slots, arraySlots), Math.max(this.hashSlots, powerOfTwoFor(otherKeys)));
  }

  /** A border, found as Lua finds it: scripts depend on which, for a list with holes. */
  length(): number {
    let present = 0;
    let absent = this.array.length / 2;
    if (absent === 0 || this.has(absent)) {
      if (this.first === null) return absent;
      for (present = absent++; this.has(absent); absent *= 2) {
        if (absent > MAX_INTEGER / 2) return this.firstBorder();
        present = absent;
      }
    }
    while (absent - present > 1) {
      const middle = (present + absent) >>> 1;
      if (this.has(middle)) present = middle;
      else absent = middle;
    }
    return present;
  }

  /** Moves `key` on to the next key, and sets `value`. False at the end, and null if `key` is not in the table. */
  next(key: Value, value: Value): boolean | null {
    const { array } = this;
    const { meter } = this.funds;
    let index = indexOf(key.type, key.value);
    let entry = this.first;
    if (key.type === TAG.nil || (index > 0 && 2 * index <= array.length)) {
      for (; 2 * index < array.length && array[2 * index] === TAG.nil; index++) if ((index & 7) === 7) meter.spend(1);
      if (2 * index < array.length) {
        key.type = TAG.integer;
        key.value = index + 1;
        value.type = array[2 * index] as number;
        value.value = array[2 * index + 1];
        return true;
      }
    } else {
      const current = this.find(hashOf(key.type, key.value));
      if (current === undefined) return null;
      entry = current.next;
    }
    for (; entry !== null && entry.type === TAG.nil; entry = entry.next) meter.spend(1);
    if (entry === null) return false;
    key.type = entry.keyType;
    key.value = entry.key;
    value.type = entry.type;
    value.value = entry.value;
    return true;
  }

  /** Takes out what a collection did not reach. */
  prune(isGone: (type: number, value: unknown) => boolean): void {
    const { array } = this;
    for (let at = 0; at < array.length; at += 2) {
      this.funds.meter.pollAt(at);
      if (!isGone(array[at] as number, array[at + 1])) continue;
      array[at] = TAG.nil;
      array[at + 1] = null;
    }
    this.keepEntries((entry) => {
      if (isGone(entry.type, entry.value)) Object.assign(entry, NIL);
      return !isGone(entry.keyType, entry.key);
    });
  }

  /** Answers a function that puts the table back as it is now, once the heap has been. */
  save(): () => void {
    const { metatable, arrayBlock, hashBlock, hashSlots } = this;
    const array = this.array.slice();
    const entries: Entry[] = [];
    for (let entry = this.first; entry !== null; entry = entry.next) entries.push({ ...entry });
    return () => {
      this.metatable = metatable;
      this.flags = 0;
      this.isJsonArray = false;
      this.array = array.slice();
      this.arrayBlock = arrayBlock;
      this.hashBlock = hashBlock;
      this.hashSlots = hashSlots;
      this.first = this.last = this.byHash = null;
      this.entryCount = 0;
      for (const { keyType, key, type, value } of entries) this.append(keyType, key, type, value);
    };
  }

  private find(hash: unknown): Entry | undefined {
    if (this.byHash !== null) return this.byHash.get(hash);
    let entry = this.first;
    while (entry !== null && entry.hash !== hash) entry = entry.next;
    return entry ?? undefined;
  }

  private has(index: number): boolean {
    return this.get(TAG.integer, index).type !== TAG.nil;
  }

  private firstBorder(): number {
    let border = 0;
    for (; this.has(border + 1); border++) this.funds.meter.spend(1);
    return border;
  }

  private append(keyType: number, key: unknown, type: number, value: unknown): void {
    const entry: Entry = { type, value, keyType, key, hash: hashOf(keyType, key), next: null };
    if (++this.entryCount > MAX_UNINDEXED_ENTRIES && this.byHash === null) {
      this.byHash = new Map();
      for (let older = this.first; older !== null; older = older.next) this.byHash.set(older.hash, older);
    }
    this.byHash?.set(entry.hash, entry);
    if (this.last === null) this.first = entry;
    else this.last.next = entry;
    this.last = entry;
  }

  private keepEntries(keeps: (entry: Entry) => boolean): void {
    let last: Entry | null = null;
    for (let entry = this.first; entry !== null; entry = entry.next) {
      this.funds.meter.spend(1);
      if (keeps(entry)) {
        last = entry;
        continue;
      }
      this.entryCount--;
      this.byHash?.delete(entry.hash);
      if (last === null) this.first = entry.next;
      else last.next = entry.next;
    }
    this.last = last;
    if (this.entryCount <= MAX_UNINDEXED_ENTRIES) this.byHash = null;
  }

  /** Sizes both parts for the keys that are here and one more, which is `newIndex` if that is positive. */
  private makeRoom(newIndex: number): void {
    const { array } = this;
    const { meter } = this.funds;
    let keys = 1;
    let indices = 0;
    let removed = 0;
    const countIndex = (index: number): void => {
      if (index <= 0) return;
      (KEYS_BY_BITS[bitsOf(index)] as number)++;
      indices++;
    };
    KEYS_BY_BITS.fill(0);
    countIndex(newIndex);
    meter.spend(array.length >>> 4);
    for (let at = 0; at < array.length; at += 2) {
      meter.pollAt(at);
      if (array[at] === TAG.nil) continue;
      countIndex(at / 2 + 1);
      keys++;
    }
    for (let entry = this.first; entry !== null; entry = entry.next) {
      meter.pollAt(keys + removed);
      if (entry.type === TAG.nil) {
        removed++;
      } else {
        countIndex(indexOf(entry.keyType, entry.key));
        keys++;
      }
    }

    let arraySlots = 0;
    let inArray = 0;
    for (let bits = 0, below = 0; indices > (1 << bits) / 2; bits++) {
      below += KEYS_BY_BITS[bits] as number;
      if (below <= (1 << bits) / 2) continue;
      arraySlots = 1 << bits;
      inArray = below;
    }
    // A table whose keys come and go gets room to spare, or each new key would resize it.
    const others = keys - inArray;
    this.resize(arraySlots, powerOfTwoFor(removed > 0 ? others + (others >>> 2) : others));
  }

  private resize(arraySlots: number, hashSlots: number): void {
    const { funds, array: old } = this;
    const resizesArray = 2 * arraySlots !== old.length;
    // What shrinks is charged first, to make room for what grows.
    if (hashSlots < this.hashSlots) this.chargeHash(hashSlots);
    if (resizesArray) this.arrayBlock = funds.resize(this.arrayBlock, arraySlots * BYTES.arraySlot, KIND.table);
    if (hashSlots > this.hashSlots) this.chargeHash(hashSlots);

    const array: unknown[] = resizesArray ? new Array(2 * arraySlots) : old;
    if (resizesArray) {
      funds.meter.spend(arraySlots >>> 3);
      for (let at = 0; at < array.length; at += 2) {
        funds.meter.pollAt(at);
        array[at + 1] = at < old.length ? old[at + 1] : null;
        array[at] = at < old.length ? old[at] : TAG.nil;
      }
      this.array = array;
    }
    if (this.first !== null) {
      this.keepEntries(({ keyType, key, type, value }) => {
        const index = indexOf(keyType, key);
        if (index <= 0 || index > arraySlots) return type !== TAG.nil;
        this.set(keyType, key, type, value);
        return false;
      });
    }
    for (let at = array.length; at < old.length; at += 2) {
      funds.meter.pollAt(at);
      if (old[at] === TAG.nil) continue;
      funds.meter.spend(2);
      this.append(TAG.integer, at / 2 + 1, old[at] as number, old[at + 1]);
    }
  }

  private chargeHash(slots: number): void {
    this.hashBlock = this.funds.resize(this.hashBlock, slots * BYTES.hashSlot, KIND.table);
    this.hashSlots = slots;
  }
}
