// The state that every job starts from. It is built once, and put back for each job, which is far quicker.
//
// It holds only tables, strings, the standard files, and functions without upvalues. Of these a script can change
// nothing but the tables and the metatables of types, so restoring those, the counter of ids and the heap restores all.
import type { HeapImage } from '../allocator/heap.ts';
import { type GlobalState, REGISTRY, type Thread } from './fengari.ts';
import type { Hooks } from './hooks.ts';
import type { Libraries } from './libraries/open.ts';
import type { LuaString } from './memory/strings.ts';
import type { Table } from './memory/table.ts';
import { TAG, type Tracked } from './values.ts';

const MAIN_THREAD_KEY = 1;
/** fengari makes these whenever it needs them. Kept here, they cost a script no allocation. */
const COMMON_WORDS =
  'nil boolean userdata number function thread true false integer float arg input n _ENV break self __tostring ' +
  '__metatable __pairs __ipairs suspended running normal dead ';

export class Baseline {
  private readonly hooks: Hooks;
  private readonly global: GlobalState;
  private readonly firstId: number;
  private readonly metatables: GlobalState['mt'];
  private readonly objects: readonly Tracked[];
  private readonly strings: ReadonlyMap<string, LuaString>;
  private readonly restoreTables: (() => void)[];
  private readonly image: HeapImage;
  private readonly bytes: Uint8Array;

  /** The size of the guards decides every address, so each size needs a baseline of its own. */
  constructor(hooks: Hooks, libraries: Libraries, memory: WebAssembly.Memory, guardBytes: number) {
    const { lua, objectHeap, strings } = hooks;
    const { heap } = objectHeap;
    this.hooks = hooks;
    heap.format(memory, 0, guardBytes);
    objectHeap.reset([]);
    strings.reset(new Map());
    const L = lua.luaL_newstate();
    libraries.open(L);
    for (const word of COMMON_WORDS.split(' ')) strings.ofText(word);
    // Each job has a main thread of its own.
    lua.lua_pushnil(L);
    lua.lua_rawseti(L, REGISTRY, MAIN_THREAD_KEY);
    objectHeap.freeBlocks(L);
    objectHeap.disown(L);

    this.global = L.l_G;
    this.firstId = L.l_G.id_counter;
    this.metatables = L.l_G.mt.slice();
    this.objects = objectHeap.objects;
    this.strings = strings.interned;
    this.restoreTables = this.objects.filter(({ tag }) => tag === TAG.table).map((table) => (table as Table).save());
    this.image = heap.save();
    this.bytes = heap.layout.bytes.slice(0, this.image.arena.top);
  }

  /** This also lets go of all that the last job made. */
  restore(memory: WebAssembly.Memory): void {
    const { objectHeap, strings } = this.hooks;
    const { heap } = objectHeap;
    heap.restore(memory, this.image);
    heap.layout.reach(this.bytes.length, this.bytes.length);
    heap.layout.bytes.set(this.bytes);
    objectHeap.reset(this.objects);
    strings.reset(this.strings);
    for (const restoreTable of this.restoreTables) restoreTable();
    this.global.id_counter = this.firstId;
    this.global.mt = this.metatables.slice();
    this.global.ids = new WeakMap();
    this.global.mainthread = this.global.running = null;
  }

  /** The job's main thread. */
  start(): Thread {
    const { lua, objectHeap } = this.hooks;
    const L = new lua.lua_State(this.global);
    lua.stack_init(L);
    this.global.mainthread = this.global.running = objectHeap.mainThread = L;
    return L;
  }
}
