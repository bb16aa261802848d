// Keeps a block in the heap for each of fengari's objects, from before it is made until no script can reach it.
//
// Any charge may collect first, so, as in Lua's C code, an object must be reachable before the next charge. V8 owns the
// real memory: a mistake here cannot leave a pointer dangling, only an object unpaid for, which the marker notices.
import type { Heap } from '../../allocator/heap.ts';
import { Stop } from '../../allocator/stop.ts';
import { KIND } from '../../lua/kinds.ts';
import type { Prototype, Thread, Userdata } from '../fengari.ts';
import type { Meter } from '../meter.ts';
import { TAG, type Tracked, type Value } from '../values.ts';
import type { Funds } from './funds.ts';
import { Marker } from './marker.ts';
import { Pressure } from './pressure.ts';
import { type LuaString, Strings } from './strings.ts';
import type { Table } from './table.ts';
import { trimThread } from './threads.ts';

const STEPS_PER_BLOCK = 2;
/** A collection waits until the heap has doubled, and at least this long. */
const MIN_PAUSE_BYTES = 256 * 1024;

export class ObjectHeap implements Funds {
  readonly heap: Heap;
  readonly meter: Meter;
  readonly strings: Strings = new Strings(this);
  /** Every object that may die. */
  objects: Tracked[] = [];
  /** The interpreter's start-up: roots, which are never swept. */
  fixed: readonly Tracked[] = [];
  /** The root of all else. Nothing is collected without one. */
  mainThread: Thread | null = null;
  /** What a table is making room for, which may be nowhere else yet. */
  readonly pinned: Value[] = [];
  /** False after `collectgarbage("stop")`. A refusal still collects. */
  automatic = true;
  private readonly pressure = new Pressure();
  private collectAtBytes = 0;
  private collections = 0;

  constructor(heap: Heap, meter: Meter) {
    this.heap = heap;
    this.meter = meter;
  }

  /** Forgets every object but `fixed`. The caller restores the heap. */
  reset(fixed: readonly Tracked[]): void {
    this.objects = [];
    this.fixed = fixed;
    this.mainThread = null;
    this.pinned.length = 0;
    this.automatic = true;
    this.pressure.release();
    this.collectAtBytes = MIN_PAUSE_BYTES;
  }

  /** Charges for a new object. */
  adopt(object: Tracked, tag: number, bytes: number, kind: number): void {
    object.tag = tag;
    object.block = this.resize(0, bytes, kind);
    this.objects.push(object);
  }

  /** Lets go of an object whose block its owner has freed. The search is as long as what was made in its lifetime. */
  disown(object: Tracked): void {
    const index = this.objects.lastIndexOf(object);
    this.meter.spend((this.objects.length - index) >>> 4);
    this.objects.splice(index, 1);
  }

  /** Allocates, resizes or frees one of a reachable object's blocks; 0 is no block. What does not fit ends the job. */
  resize(address: number, bytes: number, kind: number): number {
    const { heap } = this;
    this.meter.spend(STEPS_PER_BLOCK);
    if (bytes === 0) {
      if (address !== 0) heap.free(address);
      return 0;
    }
    if (heap.currentBytes > this.collectAtBytes && this.automatic) this.collect();
    let block = this.request(address, bytes, kind);
    if (block === 0) {
      this.collect();
      block = this.request(address, bytes, kind);
    }
    if (block === 0) throw new Stop('memory_limit', heap.describeRefusal());
    return block;
  }

  /** Frees the blocks of all that is unreachable. Its work counts as steps. */
  collect(): void {
    if (this.mainThread === null) return;
    this.pressure.observe(this.heap.currentBytes);
    const marker = new Marker(++this.collections, this.meter);
    const metatables = this.mainThread.l_G.mt.flatMap((table) => table ?? []);
    marker.markFrom([this.mainThread, ...metatables, ...this.fixed], this.pinned);
    const { objects, heap } = this;
    let kept = 0;
    for (const object of objects) {
      if (object.mark === marker.number) {
        objects[kept++] = object;
      } else {
        this.meter.spend(1);
        this.freeBlocks(object);
        if (object.tag === TAG.string) this.strings.forget(object as LuaString);
        object.block = 0;
      }
    }
    objects.length = kept;
    for (const thread of marker.threads) trimThread(heap, thread);
    for (const object of marker.unpaid) this.readmit(object);
    this.collectAtBytes = heap.currentBytes + Math.max(heap.currentBytes, MIN_PAUSE_BYTES);
  }

  /** As `lua_close` does. `reset` must follow. */
  freeAll(): void {
    for (const objects of [this.objects, this.fixed]) {
      for (const [index, object] of objects.entries()) {
        if (index % 1024 === 0) this.heap.poll();
        this.freeBlocks(object);
      }
    }
  }

  private request(address: number, bytes: number, kind: number): number {
    return address === 0 ? this.heap.allocate(bytes, kind) : this.heap.resize(address, bytes);
  }

  freeBlocks(object: Tracked): void {
    this.free(object.block);
    if (object.tag === TAG.table) {
      this.free((object as Table).arrayBlock);
      this.free((object as Table).hashBlock);
    } else if (object.tag === TAG.thread) {
      this.free((object as Thread).stackBlock);
      this.free((object as Thread).framesBlock);
    } else if (object.tag === TAG.prototype) {
      this.free((object as Prototype).codeBlock);
    } else if (object.tag === TAG.userdata) {
      (object as Userdata).data.release?.();
    }
  }

  private free(address: number): void {
    if (address !== 0) this.heap.free(address);
  }

  /** fengari may hold a new string in a variable of its own while it allocates. It does that with nothing else. */
  private readmit(object: Tracked): void {
    if (object.tag !== TAG.string) throw new Error(`a live object with tag ${object.tag} had been swept`);
    object.block = this.heap.allocate((object as LuaString).chargedBytes, KIND.string);
    if (object.block === 0) throw new Stop('memory_limit', this.heap.describeRefusal());
    this.objects.push(object);
  }
}
