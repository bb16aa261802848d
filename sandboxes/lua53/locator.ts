// Finds the script's line by reading fengari's call frames, whose program counters are always exact.
import type { Locator, Position } from '../allocator/heap.ts';
import type { Frame } from '../allocator/types.ts';
import type { LuaFiles } from '../lua/files.ts';
import {
  type CallFrame,
  type Fengari,
  FRAME_IS_LUA,
  FRAME_IS_TAIL_CALL,
  type LuaClosure,
  type Prototype,
  type Thread,
} from './fengari.ts';
import type { ObjectHeap } from './memory/object-heap.ts';
import { TAG } from './values.ts';

const NOT_A_FILE = -1;
/** How many frames of library functions and of loaded strings are passed over in search of the script's. */
const MAX_SKIPPED_FRAMES = 1000;
const MAX_CHUNK_NAME_BYTES = 8192;
const MAX_NAME_BYTES = 128;
const AT_SIGN = 0x40;

export class FengariLocator implements Locator {
  private readonly objectHeap: ObjectHeap;
  private readonly lua: () => Fengari;
  private files: LuaFiles | null = null;
  private readonly position: Position = { file: 0, line: 0 };
  /** The answer while no function of the script is running. */
  private outside: Position = { file: 0, line: 0 };
  /** By the calling instruction, since a function's name is what its caller calls it. */
  private names: WeakMap<object, string> | null = null;

  constructor(objectHeap: ObjectHeap, lua: () => Fengari) {
    this.objectHeap = objectHeap;
    this.lua = lua;
  }

  begin(files: LuaFiles | null): void {
    this.files = files;
    this.enter(this.objectHeap.heap.scriptFile);
    this.names = null;
  }

  /** Work outside any function is from now on that of `file`, on no line. */
  enter(file: number): void {
    this.outside = { file, line: 0 };
  }

  noteReturn(prototype: Prototype, pc: number): void {
    if (this.moveTo(prototype, pc)) this.outside = { ...this.position };
  }

  locate(): Position {
    let left = MAX_SKIPPED_FRAMES;
    for (let thread = this.running(); thread !== null; thread = thread.resumer) {
      for (let frame = thread.ci; frame !== null; frame = frame.previous) {
        // If the search gives up, the last line that was found is the best guess.
        if (this.scriptFunction(frame) !== null || left-- === 0) return this.position;
      }
    }
    return this.outside;
  }

  callStack(maxFrames: number): Frame[] {
    const stack: Frame[] = [];
    let left = MAX_SKIPPED_FRAMES;
    for (let thread = this.running(); thread !== null; thread = thread.resumer) {
      for (let frame = thread.ci; frame !== null && stack.length < maxFrames && left > 0; frame = frame.previous) {
        const prototype = this.scriptFunction(frame);
        if (prototype === null) {
          left--;
          continue;
        }
        const file = this.objectHeap.heap.files.at(this.position.file);
        const defined = prototype.linedefined;
        const name = defined === 0 ? 'main chunk' : this.nameOf(thread, frame) || `function <${file}:${defined}>`;
        stack.push({ function: name, file, line: this.position.line });
      }
    }
    return stack;
  }

  private running(): Thread | null {
    return this.objectHeap.mainThread?.l_G.running ?? null;
  }

  /** The frame's function if it is in a file of the job's, and then `position` is the frame's. */
  private scriptFunction(frame: CallFrame): Prototype | null {
    const prototype = prototypeOf(frame);
    return prototype !== null && this.moveTo(prototype, frame.l_savedpc) ? prototype : null;
  }

  private moveTo(prototype: Prototype, pc: number): boolean {
    prototype.file ??= this.fileOf(prototype);
    if (prototype.file === NOT_A_FILE) return false;
    this.position.file = prototype.file;
    this.position.line = prototype.lineinfo[pc > 0 ? pc - 1 : 0] ?? 0;
    return true;
  }

  private fileOf({ source }: Prototype): number {
    const chunkName = source?.getstr();
    if (chunkName?.[0] !== AT_SIGN || chunkName.length > MAX_CHUNK_NAME_BYTES) return NOT_A_FILE;
    const name = this.files?.fileOf(Buffer.from(chunkName).toString()) ?? null;
    return name === null ? NOT_A_FILE : this.objectHeap.heap.fileNumber(name);
  }

  private nameOf(thread: Thread, frame: CallFrame): string {
    const caller = frame.previous;
    if ((frame.callstatus & FRAME_IS_TAIL_CALL) !== 0 || caller === null) return '';
    const call = prototypeOf(caller)?.code[caller.l_savedpc - 1];
    if (call === undefined) return '';
    this.names ??= new WeakMap();
    let name = this.names.get(call);
    if (name === undefined) {
      const bytes = this.objectHeap.meter.unmetered(() => this.lua().funcnamefromcode(thread, caller))?.name;
      name = bytes ? Buffer.from(bytes.slice(0, MAX_NAME_BYTES)).toString() : '';
      this.names.set(call, name);
    }
    return name;
  }
}

/** Null too for a frame that a tail call is in the middle of overwriting. */
function prototypeOf({ callstatus, func, l_code }: CallFrame): Prototype | null {
  if ((callstatus & FRAME_IS_LUA) === 0 || func?.type !== TAG.luaClosure) return null;
  const prototype = (func.value as LuaClosure).p;
  return prototype?.code === l_code ? prototype : null;
}
