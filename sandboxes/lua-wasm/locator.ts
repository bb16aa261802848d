// Finds the script's line by reading Lua's call frames. The build keeps each frame's saved program counter exact
// wherever Lua allocates, so this needs no hook.
import type { Heap, Locator, Position } from '../allocator/heap.ts';
import type { Layout } from '../allocator/layout.ts';
import type { Frame } from '../allocator/types.ts';
import type { LuaFiles } from '../lua/files.ts';
import { readCText } from '../wasm/bytes.ts';
import type { Instance } from './api.ts';
import type { Offsets } from './offsets.ts';
import { Prototypes } from './prototypes.ts';
import type { Structures } from './structures.ts';

const CACHE_ROWS = 512;
const ROW_WORDS = 4;
const PC = 0;
const FILE = 1;
const LINE = 2;
const NOT_A_FILE = -1;
/** How many frames of C functions and of loaded strings are passed over in search of the script's. */
const MAX_SKIPPED_FRAMES = 1000;
const MAX_SEARCHED_FUNCTIONS = 100_000;
const MAX_CACHED_NAMES = 4096;
const MAX_NAME_BYTES = 128;

const rowOf = (pc: number): number => ((pc >> 2) & (CACHE_ROWS - 1)) * ROW_WORDS;

export class LuaLocator implements Locator {
  private readonly instance: Instance;
  private readonly heap: Heap;
  private readonly layout: Layout;
  private readonly at: Offsets;
  private readonly structures: Structures;
  private readonly prototypes: Prototypes;
  private files: LuaFiles | null = null;
  /** The prototype of the script's main chunk, for as long as `outside` may have to be read from it. */
  private script = 0;
  private readonly position: Position = { file: 0, line: 0 };
  /** The answer while no function of the script is running. */
  private outside: Position = { file: 0, line: 0 };
  /** The file and line of recent program counters. */
  private readonly cache = new Int32Array(CACHE_ROWS * ROW_WORDS);
  private readonly fileOfSource = new Map<number, number>();
  /** By the caller's program counter, since a function's name is what its caller calls it. */
  private readonly names = new Map<number, string>();

  constructor(instance: Instance, heap: Heap, structures: Structures) {
    this.instance = instance;
    this.heap = heap;
    this.layout = heap.layout;
    this.at = structures.at;
    this.structures = structures;
    this.prototypes = new Prototypes(heap.layout, structures);
  }

  begin(files: LuaFiles | null): void {
    this.files = files;
    this.enter(this.heap.scriptFile);
    this.forget();
  }

  /** Work outside any function is from now on that of `file`, on no line. */
  enter(file: number): void {
    this.script = 0;
    this.outside = { file, line: 0 };
  }

  /** A function is being compiled, so the addresses of dead ones may soon mean something else. */
  forget(): void {
    if (this.fileOfSource.size === 0) return;
    this.cache.fill(0);
    this.fileOfSource.clear();
    this.names.clear();
  }

  /** The script's main chunk, which is about to run; or 0 when it is about to be freed. */
  noteScript(closure: number): void {
    this.script = closure === 0 ? 0 : this.word(closure + this.at.closurePrototype);
  }

  /** From now on the answer is the line on which the script has just returned to `thread`. */
  noteReturn(thread: number): void {
    const pc = this.structures.savedPc(thread, this.structures.firstFrame(thread));
    // After a tail call it is the line of another function's `return`, if that function is the script's.
    if (!this.noteOutside(pc)) this.noteOutside(this.word(this.at.firstTailCall));
  }

  locate(): Position {
    const call = this.word(this.at.running);
    if (call === 0) return this.outside;
    // Nearly always it is the running function, or the caller of a library function, at a place seen before.
    const pc = this.structures.runningPc(this.word(call + this.at.callThread));
    return pc !== 0 && this.recall(pc) ? this.position : this.search();
  }

  callStack(maxFrames: number): Frame[] {
    const stack: Frame[] = [];
    this.walk((thread, frame) => {
      const { file, line } = this.position;
      const fileName = this.heap.files.at(file);
      return stack.push({ function: this.nameOf(thread, frame, fileName), file: fileName, line }) < maxFrames;
    });
    return stack;
  }

  /**
   * Visits the script's frames from the innermost, through the coroutines that resumed each other, while `visit`
   * answers true. Says whether it reached the end.
   */
  private walk(visit: (thread: number, frame: number) => boolean): boolean {
    let left = MAX_SKIPPED_FRAMES;
    let thread = 0;
    for (let call = this.word(this.at.running); call !== 0; call = this.word(call + this.at.callOuter)) {
      if (left-- <= 0) return false;
      if (this.word(call + this.at.callThread) === thread) continue;
      thread = this.word(call + this.at.callThread);
      for (
        let frame = this.word(thread + this.at.threadFrame);
        frame !== 0;
        frame = this.structures.callerOf(thread, frame)
      ) {
        if (this.isInScript(thread, frame) ? !visit(thread, frame) : left-- <= 0) return false;
      }
    }
    return true;
  }

  /** If the walk gives up, the last line that was found is the best guess. */
  private search(): Position {
    if (!this.walk(() => false)) return this.position;
    // The script has made a tail call to code that has no file, such as a built-in module's.
    if (this.outside.line === 0) this.noteOutside(this.word(this.at.firstTailCall));
    return this.outside;
  }

  /** Says whether `pc` is in the script. */
  private noteOutside(pc: number): boolean {
    const prototype = this.script === 0 || pc === 0 ? 0 : this.prototypes.find(this.script, pc, MAX_SEARCHED_FUNCTIONS);
    if (prototype !== 0) this.outside = { file: this.heap.scriptFile, line: this.prototypes.lineAt(prototype, pc) };
    return prototype !== 0;
  }

  /** If so, `position` is now the frame's. */
  private isInScript(thread: number, frame: number): boolean {
    if (this.structures.isC(frame)) return false;
    const pc = this.structures.savedPc(thread, frame);
    const row = rowOf(pc);
    if (this.cache[row + PC] !== pc) {
      const prototype = this.prototypeOf(frame);
      if (prototype === 0 || !this.prototypes.holds(prototype, pc)) return false;
      const file = this.fileOf(prototype);
      this.cache[row + PC] = pc;
      this.cache[row + FILE] = file;
      this.cache[row + LINE] = file === NOT_A_FILE ? 0 : this.prototypes.lineAt(prototype, pc);
    }
    return this.recall(pc);
  }

  /** Sets `position`, if the cache has `pc` as a place in the script. */
  private recall(pc: number): boolean {
    const { cache, position } = this;
    const row = rowOf(pc);
    const file = cache[row + FILE] as number;
    if (cache[row + PC] !== pc || file === NOT_A_FILE) return false;
    position.file = file;
    position.line = cache[row + LINE] as number;
    return true;
  }

  private prototypeOf(frame: number): number {
    const closure = this.structures.closureOf(frame);
    return closure === 0 ? 0 : this.word(closure + this.at.closurePrototype);
  }

  private fileOf(prototype: number): number {
    const source = this.word(prototype + this.at.prototypeSource);
    let file = this.fileOfSource.get(source);
    if (file === undefined) {
      const name = this.files?.fileOf(this.prototypes.chunkName(prototype)) ?? null;
      file = name === null ? NOT_A_FILE : this.heap.fileNumber(name);
      this.fileOfSource.set(source, file);
    }
    return file;
  }

  private nameOf(thread: number, frame: number, file: string): string {
    const prototype = this.prototypeOf(frame);
    if (prototype === 0) return '?';
    const defined = this.prototypes.lineDefined(prototype);
    if (defined === 0) return 'main chunk';
    return this.nameFromCaller(thread, frame) || `function <${file}:${defined}>`;
  }

  private nameFromCaller(thread: number, frame: number): string {
    const { layout, structures } = this;
    const caller = structures.callerOf(thread, frame);
    if (structures.isTailCall(frame) || structures.isC(caller)) return '';
    const pc = structures.savedPc(thread, caller);
    let name = this.names.get(pc);
    if (name === undefined) {
      const text = this.instance.unmetered(() => this.instance.exports.nameOfFrame(thread, frame));
      name = text === 0 ? '' : readCText(layout, text, MAX_NAME_BYTES);
      if (this.names.size === MAX_CACHED_NAMES) this.names.clear();
      this.names.set(pc, name);
    }
    return name;
  }

  private word(address: number): number {
    return this.layout.words[address >> 2] ?? 0;
  }
}
