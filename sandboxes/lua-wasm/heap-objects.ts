// The references of each of Lua's objects, as its collector follows them. A pointer is followed only to a block of the
// kind that its tag says, and every array is as long as its block.
import { ALIGNMENT } from '../allocator/layout.ts';
import { type GraphBuilder, HIDDEN, NO_NODE, ROOT } from '../graph/walker.ts';
import { defineLuaSteps, type LuaSteps, looksLikeField } from '../lua/heap-paths.ts';
import { KIND } from '../lua/kinds.ts';
import type { Offsets } from './offsets.ts';
import type { Structures } from './structures.ts';

const POINTER_BYTES = 4;
const WEAK_KEYS = 1;
const WEAK_VALUES = 2;
const MAX_FIELD_BYTES = 40;
/** What the first field of a userdata may own: a string buffer's bytes, a stream, or a pattern's code. */
const OWNED_KINDS = [KIND.buffer, KIND.file, KIND.userdata];

export class HeapObjects {
  readonly steps: LuaSteps;
  private readonly graph: GraphBuilder;
  private readonly at: Offsets;
  private readonly structures: Structures;
  /** By tag; 0 for what is no object. */
  private readonly typeOfTag = new Uint8Array(256);
  private readonly types: Record<'globals' | 'modules' | 'upvalue' | 'prototype', number>;
  private modeName = 0;
  private globals = 0;
  /** By metatable. */
  private readonly weakness = new Map<number, number>();
  /** By an object that has not been reached: pairs of a weak table's node, and an entry of it that waits for the object. */
  private readonly waiting = new Map<number, number[]>();

  constructor(graph: GraphBuilder, structures: Structures, visitThread: (node: number, thread: number) => void) {
    const { at } = structures;
    this.graph = graph;
    this.at = at;
    this.structures = structures;
    this.steps = defineLuaSteps(graph, (string) => structures.stringText(graph, string));
    const { typeOfTag, steps } = this;
    const object = (visit: (node: number, address: number, sizeBytes: number) => void, inBlock = 0): number =>
      graph.defineType({
        visit: (node, address, sizeBytes) => {
          visit(node, address + inBlock, sizeBytes);
          if (this.waiting.size > 0) this.wake(address + inBlock);
        },
      });
    const string = graph.defineType({});
    const closure = object((node, address, sizeBytes) => this.visitClosure(node, address, sizeBytes));
    for (let tag = 0; tag < typeOfTag.length; tag++) {
      if (this.isString(tag)) typeOfTag[tag] = string;
      else if (structures.isObject(tag) && (tag & at.typeMask) === KIND.function) typeOfTag[tag] = closure;
    }
    typeOfTag[at.tableTag] = object((node, table) => this.visitTable(node, node, table, null));
    typeOfTag[at.userdataTag] = object((node, userdata, sizeBytes) => this.visitUserdata(node, userdata, sizeBytes));
    typeOfTag[at.threadTag] = object(visitThread, at.threadInBlock);
    const scope = (isRoot: boolean): number =>
      graph.defineType({
        role: 'scope',
        visit: (node, table) => this.visitTable(node, isRoot ? ROOT : node, table, steps.global),
      });
    this.types = {
      globals: scope(true),
      modules: scope(false),
      upvalue: graph.defineType({
        role: 'variable',
        visit: (node, upvalue) => graph.link(node, this.valueAt(graph.word(upvalue + at.upvalueSlot))),
      }),
      prototype: graph.defineType({ visit: (node, prototype) => this.visitPrototype(node, prototype) }),
    };
  }

  /** Call it first. Answers the node of the globals, whose names are the root's. */
  begin(mainThread: number): number {
    const { graph, at, types } = this;
    const global = graph.word(mainThread + at.threadGlobal);
    this.modeName = graph.word(global + at.globalModeName);
    const registry = graph.word(global + at.globalRegistry + at.valuePointer);
    this.globals = this.structures.globalsOf(mainThread);
    const globals = this.typed(this.globals, KIND.table, types.globals);
    const loaded = this.findField(registry, (key) => this.structures.stringText(graph, key) === '_LOADED');
    this.typed(graph.word(loaded + at.valuePointer), KIND.table, types.modules);
    return globals;
  }

  /** A block's kind is the type of the Lua object in it. */
  value(tag: number, pointer: number): number {
    const type = this.typeOfTag[tag] as number;
    return type === 0 ? NO_NODE : this.typed(this.blockOf(tag, pointer), tag & this.at.typeMask, type);
  }

  valueAt(slot: number): number {
    return this.value(this.graph.byte(slot + this.at.valueTag), this.graph.word(slot + this.at.valuePointer));
  }

  string(address: number): number {
    return this.value(this.at.stringValueTag, address);
  }

  upvalue(address: number): number {
    return this.typed(address, KIND.upvalue, this.types.upvalue);
  }

  linkValues(owner: number, start: number, end: number, stride: number, step: number): void {
    for (let slot = start; slot + stride <= end; slot += stride) this.graph.link(owner, this.valueAt(slot), step);
  }

  linkCode(owner: number, closure: number): void {
    const prototype = this.graph.word(closure + this.at.closurePrototype);
    this.graph.link(owner, this.typed(prototype, KIND.prototype, this.types.prototype), this.steps.code);
  }

  linkUpvalues(owner: number, closure: number): void {
    const { graph, at } = this;
    const end = closure + graph.sizeAt(closure);
    let info = graph.word(graph.word(closure + at.closurePrototype) + at.prototypeUpvalues);
    for (let pointer = closure + at.closureUpvalues; pointer + POINTER_BYTES <= end; pointer += POINTER_BYTES) {
      graph.link(owner, this.upvalue(graph.word(pointer)), this.steps.variable, graph.word(info + at.upvalueInfoName));
      info += at.upvalueInfoBytes;
    }
  }

  /** Nearly everything has the globals for its environment, and that says nothing. */
  linkEnvironment(owner: number, kind: 'function' | 'userdata' | 'thread', object: number): void {
    const table = this.structures.environmentOf(kind, object);
    if (table === 0 || table === this.globals) return;
    this.graph.link(owner, this.value(this.at.tableTag, table), this.steps.environment);
  }

  private typed(address: number, kind: number, type: number): number {
    return this.graph.kindAt(address) === kind ? this.graph.block(address, type) : NO_NODE;
  }

  private blockOf(tag: number, pointer: number): number {
    return tag === this.at.threadTag ? pointer - this.at.threadInBlock : pointer;
  }

  private isString(tag: number): boolean {
    return this.structures.isObject(tag) && (tag & this.at.typeMask) === KIND.string;
  }

  /** Strings are values, which no table loses. */
  private canBeWeak(tag: number): boolean {
    return this.typeOfTag[tag] !== 0 && !this.isString(tag);
  }

  private visitClosure(node: number, closure: number, sizeBytes: number): void {
    const { graph, at } = this;
    if (this.structures.isCClosure(closure)) {
      const upvalues = closure + at.cClosureUpvalues;
      // To a script, the function that `coroutine.wrap` gives is the coroutine.
      const step = graph.byte(upvalues + at.valueTag) === at.threadTag ? HIDDEN : this.steps.inner;
      this.linkValues(node, upvalues, closure + sizeBytes, at.valueBytes, step);
    } else {
      this.linkUpvalues(node, closure);
      this.linkCode(node, closure);
    }
    this.linkEnvironment(node, 'function', closure);
  }

  /** `owner` has its links. `stringStep` is for every key that is a string. */
  private visitTable(node: number, owner: number, table: number, stringStep: number | null): void {
    const { graph, at, steps } = this;
    const metatable = graph.word(table + at.tableMetatable);
    const weakness = metatable === 0 ? 0 : this.weaknessOf(metatable);
    const array = graph.word(table + at.tableArray);
    const length = Math.floor(graph.part(node, array) / at.valueBytes);
    for (let index = 1, slot = array; index <= length; index++, slot += at.valueBytes) {
      this.linkValue(owner, slot, (weakness & WEAK_VALUES) !== 0, steps.index, index);
    }
    this.visitEntries(node, owner, table, weakness, stringStep);
    if (graph.word(at.resizing + at.resizingTable) === table) {
      this.visitEntries(node, owner, graph.word(at.resizing + at.resizingOther), weakness, stringStep);
    }
    graph.link(owner, this.value(at.tableTag, metatable), steps.metatable);
  }

  private visitEntries(node: number, owner: number, table: number, weakness: number, stringStep: number | null): void {
    const { graph, at, steps } = this;
    const entries = graph.word(table + at.tableNodes);
    const end = entries + graph.part(node, entries);
    for (let entry = entries; entry + at.nodeBytes <= end; entry += at.nodeBytes) {
      graph.spend();
      // The key of an empty entry may have been freed.
      if ((graph.byte(entry + at.valueTag) & at.typeMask) === 0) continue;
      const keyTag = graph.byte(entry + at.nodeKeyTag);
      const key = graph.word(entry + at.nodeKey);
      const index = this.structures.indexAt(keyTag, entry + at.nodeKey);
      let step = index === null ? steps.element : steps.index;
      if (this.isString(keyTag)) step = stringStep ?? this.stepOfKey(key);
      const name = step === steps.element ? 0 : (index ?? key);
      const hasWeakValue = (weakness & WEAK_VALUES) !== 0 && this.canBeWeak(graph.byte(entry + at.valueTag));
      if ((weakness & WEAK_KEYS) !== 0 && this.canBeWeak(keyTag)) {
        graph.weakLink(owner, this.blockOf(keyTag, key), steps.key);
        if (hasWeakValue || !this.structures.hasEphemerons) this.linkValue(owner, entry, hasWeakValue, step, name);
        else if (this.typeOfTag[graph.byte(entry + at.valueTag)] !== 0) this.await(keyTag, key, node, entry);
      } else if (hasWeakValue) {
        this.linkValue(owner, entry, true, step, name);
        const [tag, value] = [graph.byte(entry + at.valueTag), graph.word(entry + at.valuePointer)];
        if (this.typeOfTag[keyTag] !== 0) this.await(tag, value, node, ~entry);
      } else {
        graph.link(owner, this.valueAt(entry), step, name);
        graph.link(owner, this.value(keyTag, key), steps.key);
      }
    }
  }

  private linkValue(owner: number, slot: number, isWeak: boolean, step: number, name: number): void {
    const { graph, at } = this;
    const tag = graph.byte(slot + at.valueTag);
    const pointer = graph.word(slot + at.valuePointer);
    if (isWeak && this.canBeWeak(tag)) graph.weakLink(owner, this.blockOf(tag, pointer), step, name);
    else graph.link(owner, this.value(tag, pointer), step, name);
  }

  private stepOfKey(string: number): number {
    const { graph, at, steps } = this;
    const length = this.structures.stringLength(string);
    const text = string + at.stringText;
    const isField = length <= MAX_FIELD_BYTES && looksLikeField(graph.byte(text), graph.byte(text + length - 1));
    return isField ? steps.field : steps.entry;
  }

  /** One side of a weak table's entry lasts only as long as the other. With `~entry`, it is the key that waits. */
  private await(tag: number, object: number, table: number, entry: number): void {
    if (this.graph.nodeAt(this.blockOf(tag, object)) !== NO_NODE) this.linkEntry(table, entry);
    else if (this.waiting.get(object)?.push(table, entry) === undefined) this.waiting.set(object, [table, entry]);
  }

  private wake(object: number): void {
    const pairs = this.waiting.get(object);
    if (pairs === undefined) return;
    this.waiting.delete(object);
    for (let index = 0; index < pairs.length; index += 2)
      this.linkEntry(pairs[index] as number, pairs[index + 1] as number);
  }

  /** What a weak key leads to is held by whatever holds that key. */
  private linkEntry(table: number, entry: number): void {
    const { graph, at, steps } = this;
    const address = entry < 0 ? ~entry : entry;
    const key = this.value(graph.byte(address + at.nodeKeyTag), graph.word(address + at.nodeKey));
    if (entry < 0) graph.link(table, key, steps.key);
    else if (key !== NO_NODE) graph.link(key, this.valueAt(address), steps.weakEntry, table);
  }

  private weaknessOf(metatable: number): number {
    const { graph, at } = this;
    let weakness = this.weakness.get(metatable);
    if (weakness === undefined) {
      const slot = this.findField(metatable, (key) => key === this.modeName);
      const isMode = slot !== 0 && graph.byte(slot + at.valueTag) === at.stringValueTag;
      const mode = isMode ? this.structures.stringText(graph, graph.word(slot + at.valuePointer)) : '';
      weakness = (mode.includes('k') ? WEAK_KEYS : 0) | (mode.includes('v') ? WEAK_VALUES : 0);
      this.weakness.set(metatable, weakness);
    }
    return weakness;
  }

  /** The slot of a string key's value, or 0. */
  private findField(table: number, isWanted: (key: number) => boolean): number {
    const { graph, at } = this;
    const entries = graph.word(table + at.tableNodes);
    const end = entries + graph.sizeAt(entries);
    for (let entry = entries; entry + at.nodeBytes <= end; entry += at.nodeBytes) {
      graph.spend();
      if (this.isString(graph.byte(entry + at.nodeKeyTag)) && isWanted(graph.word(entry + at.nodeKey))) return entry;
    }
    return 0;
  }

  private visitUserdata(node: number, userdata: number, sizeBytes: number): void {
    const { graph, at, steps } = this;
    const { values, valueBytes, contents } = this.structures.userdata(userdata);
    if (contents + POINTER_BYTES <= userdata + sizeBytes) {
      // A pattern points just past the start of its code.
      const owned = graph.word(contents) & -ALIGNMENT;
      if (OWNED_KINDS.includes(graph.kindAt(owned))) graph.part(node, owned);
    }
    this.linkValues(node, values, Math.min(contents, userdata + sizeBytes), valueBytes, steps.inner);
    this.linkEnvironment(node, 'userdata', userdata);
    graph.link(node, this.value(at.tableTag, graph.word(userdata + at.userdataMetatable)), steps.metatable);
  }

  /** While a function is being compiled, the unused ends of its arrays are empty. */
  private visitPrototype(node: number, prototype: number): void {
    const { graph, at } = this;
    const each = (field: number, stride: number, nodeOf: (item: number) => number): void => {
      const start = graph.word(prototype + field);
      const end = start + graph.part(node, start);
      for (let item = start; item + stride <= end; item += stride) graph.link(node, nodeOf(item), HIDDEN);
    };
    for (const field of [at.prototypeCode, ...this.structures.lineFields()]) {
      graph.part(node, graph.word(prototype + field));
    }
    graph.link(node, this.string(graph.word(prototype + at.prototypeSource)));
    each(at.prototypeConstants, at.valueBytes, (slot) => this.valueAt(slot));
    each(at.prototypeUpvalues, at.upvalueInfoBytes, (info) => this.string(graph.word(info + at.upvalueInfoName)));
    each(at.prototypeLocals, at.localBytes, (local) => this.string(graph.word(local + at.localName)));
    each(at.prototypeChildren, POINTER_BYTES, (child) =>
      this.typed(graph.word(child), KIND.prototype, this.types.prototype),
    );
  }
}
