// One collection's search for what is reachable. It keeps a list of its own, so no depth of data overflows V8's stack,
// and its time is linear in what it reaches, chains of weak keys included.
import { indexOfByte } from '../../lua/slices.ts';
import type { Cell, HostClosure, LuaClosure, Prototype, Thread, Userdata } from '../fengari.ts';
import type { Meter } from '../meter.ts';
import { isObject, TAG, type Tracked, type Value } from '../values.ts';
import type { LuaString } from './strings.ts';
import type { Table } from './table.ts';

const [WEAK_KEYS, WEAK_VALUES] = [0x6b, 0x76];

/** A string is a value like a number: no table holds one weakly. */
const canVanish = (type: number): boolean => type !== TAG.string && isObject(type);

export class Marker {
  /** What `mark` is set to. */
  readonly number: number;
  readonly threads: Thread[] = [];
  /** Reached, though an earlier collection swept them. */
  readonly unpaid: Tracked[] = [];
  private readonly meter: Meter;
  private readonly untraced: Tracked[] = [];
  /** Tables that are weak, or hold the keys of removed entries. */
  private readonly toPrune: Table[] = [];
  /** The values that become reachable if a weak key does. */
  private readonly waiting = new Map<Tracked, Tracked[]>();

  constructor(number: number, meter: Meter) {
    this.number = number;
    this.meter = meter;
  }

  /** Marks all that is reachable, and takes the rest out of tables. */
  markFrom(roots: readonly Tracked[], values: readonly Value[]): void {
    const { untraced, waiting } = this;
    for (const root of roots) this.reach(root);
    for (const { type, value } of values) this.reachValue(type, value);
    for (let object = untraced.pop(); object !== undefined; object = untraced.pop()) {
      this.meter.spend(1);
      this.trace(object);
      if (waiting.size > 0) for (const value of waiting.get(object) ?? []) this.reach(value);
    }
    const isGone = (type: number, value: unknown): boolean => isObject(type) && (value as Tracked).mark !== this.number;
    for (const table of this.toPrune) table.prune(isGone);
  }

  private reach(object: Tracked | null): void {
    if (object === null || object.mark === this.number) return;
    object.mark = this.number;
    if (object.block === 0) this.unpaid.push(object);
    if (object.tag !== TAG.string && object.tag !== TAG.upvalue) this.untraced.push(object);
  }

  private reachValue(type: number, value: unknown): void {
    if (isObject(type)) this.reach(value as Tracked);
  }

  private reachCell(cell: Cell | null | undefined): void {
    if (cell === null || cell === undefined) return;
    this.reach(cell.upvalue);
    this.reachValue(cell.type, cell.value);
  }

  private reachCells(cells: readonly (Cell | undefined)[]): void {
    this.meter.spend(cells.length >>> 2);
    for (let at = 0; at < cells.length; at++) {
      this.meter.pollAt(at);
      this.reachCell(cells[at]);
    }
  }

  private trace(object: Tracked): void {
    if (object.tag === TAG.table) {
      this.traceTable(object as Table);
    } else if (object.tag === TAG.luaClosure) {
      this.reach((object as LuaClosure).p);
      this.reachCells((object as LuaClosure).upvals);
    } else if (object.tag === TAG.hostClosure) {
      this.reachCells((object as HostClosure).upvalue);
    } else if (object.tag === TAG.prototype) {
      this.tracePrototype(object as Prototype);
    } else if (object.tag === TAG.thread) {
      this.traceThread(object as Thread);
    } else if (object.tag === TAG.userdata) {
      this.reach((object as Userdata).metatable);
    }
  }

  private traceTable(table: Table): void {
    this.reach(table.metatable);
    const mode = table.metatable?.getByName('__mode');
    const letters = mode?.type === TAG.string ? (mode.value as LuaString).getstr() : null;
    const weakKeys = letters !== null && indexOfByte(this.meter, letters, WEAK_KEYS) >= 0;
    const weakValues = letters !== null && indexOfByte(this.meter, letters, WEAK_VALUES) >= 0;
    let needsPruning = weakKeys || weakValues;

    const { array } = table;
    for (let at = 0; at < array.length; at += 2) {
      if ((at & 7) === 6) this.meter.spend(1);
      const type = array[at] as number;
      if (!(weakValues && canVanish(type))) this.reachValue(type, array[at + 1]);
    }
    for (let entry = table.first; entry !== null; entry = entry.next) {
      this.meter.spend(1);
      const { type, value, keyType, key } = entry;
      if (type === TAG.nil) {
        needsPruning = true;
        continue;
      }
      const keyIsWeak = weakKeys && canVanish(keyType);
      if (!keyIsWeak) this.reachValue(keyType, key);
      if (!isObject(type) || (weakValues && canVanish(type))) continue;
      if (keyIsWeak && (key as Tracked).mark !== this.number) this.awaitKey(key as Tracked, value as Tracked);
      else this.reach(value as Tracked);
    }
    if (needsPruning) this.toPrune.push(table);
  }

  private awaitKey(key: Tracked, value: Tracked): void {
    const values = this.waiting.get(key);
    if (values === undefined) this.waiting.set(key, [value]);
    else values.push(value);
  }

  private tracePrototype({ source, k, p, upvalues, locvars }: Prototype): void {
    this.reach(source);
    this.reachCells(k);
    this.meter.spend((upvalues.length + locvars.length) >>> 2);
    for (const inner of p) this.reach(inner);
    for (const { name } of upvalues) this.reach(name);
    for (const { varname } of locvars) this.reach(varname);
  }

  private traceThread(thread: Thread): void {
    if (thread.stack === null) return;
    this.threads.push(thread);
    // Above the top too: whatever fengari has left there, V8 keeps.
    this.reachCells(thread.stack);
    for (let frame = thread.ci; frame !== null; frame = frame.previous) {
      this.meter.spend(1);
      this.reachCell(frame.func);
      if (frame.buffer?.block) this.reach(frame.buffer);
    }
  }
}
