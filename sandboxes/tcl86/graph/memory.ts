// Reads Tcl's lists, hash tables and strings for a walk, whatever state they are in.
import type { Heap } from '../../allocator/heap.ts';
import { type GraphBuilder, NO_NODE } from '../../graph/walker.ts';
import { KINDS } from '../kinds.ts';
import type { Offsets } from '../offsets.ts';
import { fromTclText } from '../text.ts';

export const WORD_BYTES = 4;
const OBJECT_KIND = KINDS.indexOf('object');
const MAX_RECODED_BYTES = 60;

/** The fields that Tcl's hash tables and its table of literals both have. */
type Buckets = Offsets['LiteralTable'];

/** What is known of the module once it has booted. */
export interface Program {
  offsets: Offsets;
  /** Of the last block that the boot made. */
  bootSerial: number;
}

export class Memory {
  readonly graph: GraphBuilder;
  readonly offsets: Offsets;
  private readonly heap: Heap;
  private readonly bootSerial: number;
  private hasSearchedForEntries = false;

  constructor(graph: GraphBuilder, heap: Heap, { offsets, bootSerial }: Program) {
    this.bootSerial = bootSerial;
    this.graph = graph;
    this.offsets = offsets;
    this.heap = heap;
  }

  isValue(address: number): boolean {
    return this.graph.kindAt(address) === OBJECT_KIND;
  }

  isUnreached(address: number): boolean {
    return this.graph.nodeAt(address) === NO_NODE && this.graph.sizeAt(address) >= 0;
  }

  isFromBoot(address: number): boolean {
    const { layout } = this.heap;
    return this.graph.sizeAt(address) >= 0 && layout.serial(address - layout.prefixBytes) <= this.bootSerial;
  }

  /** Visits a linked list until it ends, comes round again, or `visit` answers false. */
  chain(first: number, nextOffset: number, visit: (address: number) => unknown): void {
    let mark = 0;
    for (let at = first, count = 1; at !== 0 && at !== mark; count++) {
      this.graph.spend();
      if (visit(at) === false) return;
      if ((count & (count - 1)) === 0) mark = at;
      at = this.graph.word(at + nextOffset);
    }
  }

  /** Visits the first `count` words from `start`, as far as they lie in the block at `block`. */
  words(block: number, start: number, count: number, visit: (word: number, index: number) => void): void {
    const room = start < block ? 0 : (block + this.graph.sizeAt(block) - start) >> 2;
    for (let index = 0; index < count && index < room; index++) {
      this.graph.spend();
      visit(this.graph.word(start + WORD_BYTES * index), index);
    }
  }

  /** Gives a table's buckets to `owner`, and visits the first entry of each. */
  buckets(owner: number, table: number, fields: Buckets, visit: (first: number) => void): void {
    const { graph } = this;
    const buckets = graph.word(table + fields.buckets);
    const isStatic = buckets === table + fields.staticBuckets;
    const room = isStatic ? this.offsets.TCL_SMALL_HASH_TABLE : graph.part(owner, buckets) >> 2;
    const count = Math.min(room, graph.word(table + fields.numBuckets));
    for (let index = 0; index < count; index++) {
      graph.spend();
      const first = graph.word(buckets + WORD_BYTES * index);
      if (first !== 0) visit(first);
    }
  }

  /** The addresses of a hash table's entries that nothing has reached. Each lies `inset` bytes into its block. */
  entries(owner: number, table: number, inset = 0): number[] {
    const { graph } = this;
    const { Tcl_HashTable, Tcl_HashEntry } = this.offsets;
    const entries: number[] = [];
    if (table === 0) return entries;
    const expected = Math.min(graph.word(table + Tcl_HashTable.numEntries), this.heap.currentPackets);
    if (expected <= 0) {
      graph.part(owner, graph.word(table + Tcl_HashTable.buckets));
      return entries;
    }
    const add = (entry: number): boolean =>
      entries.length < expected &&
      graph.word(entry + Tcl_HashEntry.tablePtr) === table &&
      this.isUnreached(entry - inset) &&
      entries.push(entry) > 0;
    this.buckets(owner, table, Tcl_HashTable, (first) => this.chain(first, Tcl_HashEntry.nextPtr, add));
    if (entries.length >= expected || this.hasSearchedForEntries) return entries;
    // The job was stopped while the table grew, so some entries are in no bucket. That can be so of one table only.
    this.hasSearchedForEntries = true;
    entries.length = 0;
    graph.forEachUnreached((block) => add(block + inset));
    return entries;
  }

  keyOf(entry: number): number {
    return this.graph.word(entry + this.offsets.Tcl_HashEntry.key);
  }

  dataOf(entry: number): number {
    return this.graph.word(entry + this.offsets.Tcl_HashEntry.clientData);
  }

  /** Of an entry in a table whose keys are C strings. */
  readonly nameOfEntry = (entry: number): string => this.text(entry + this.offsets.Tcl_HashEntry.key);

  /** Names and keys always have their text. */
  readonly textOfValue = (value: number): string => this.text(this.graph.word(value + this.offsets.Tcl_Obj.bytes));

  /** No text of Tcl's has a zero byte inside it. */
  text(address: number): string {
    const text = address === 0 ? '' : this.graph.text(address);
    if (!text.includes('\ufffd')) return text;
    const start = this.heap.layout.bytes.subarray(address, address + MAX_RECODED_BYTES);
    const end = start.indexOf(0);
    return end < 0 ? `${fromTclText(start).replace(/\ufffd+$/, '')}…` : fromTclText(start.subarray(0, end));
  }
}
