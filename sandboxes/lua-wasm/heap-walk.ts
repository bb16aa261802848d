// Lua's roots and its threads' stacks, for the report on holders. They are listed from the most lasting to the most
// fleeting, so that an object is known by a global's name rather than by that of a parameter.
import { type GraphBuilder, NO_NODE, ROOT } from '../graph/walker.ts';
import { HeapObjects } from './heap-objects.ts';
import type { Local } from './last-locals.ts';
import { type Call, forEachCall, forEachLocal } from './locals.ts';
import type { Offsets } from './offsets.ts';
import type { Structures } from './structures.ts';

const POINTER_BYTES = 4;
/** Lua's own limit on nested protected calls is far lower. */
const MAX_PROTECTED_CALLS = 10_000;

export class HeapWalk {
  private readonly graph: GraphBuilder;
  private readonly at: Offsets;
  private readonly structures: Structures;
  private readonly objects: HeapObjects;
  /** The main thread, and the coroutines that have resumed each other from it, in that order. */
  private readonly running = new Set<number>();

  constructor(graph: GraphBuilder, structures: Structures) {
    this.graph = graph;
    this.at = structures.at;
    this.structures = structures;
    this.objects = new HeapObjects(graph, structures, (node, thread) => this.visitThread(node, thread));
  }

  /** The script's function is at `scriptIndex` of the main thread's stack, if it is still there. */
  listRoots(main: number, scriptIndex: number, lastLocals: readonly Local[]): void {
    const { graph, at, objects } = this;
    const { steps } = objects;
    this.findRunning(main);
    const global = graph.word(main + at.threadGlobal);
    graph.link(ROOT, objects.begin(main), steps.globals);
    const stack = graph.defineType({ role: 'scope', kind: 'stack', visit: (node) => this.visitThread(node, main) });
    graph.link(ROOT, graph.block(main - at.threadInBlock, stack), steps.stack);
    // Its links come after those of the globals, which are the better names for what both lead to.
    const state = graph.defineType({ visit: () => this.linkState(main, global, scriptIndex) });
    graph.fresh(0, state);

    for (const thread of this.running) {
      const owner = this.ownerFor(thread, main);
      forEachCall(graph, this.structures, thread, (call) => {
        for (const isLasting of [true, false]) {
          this.linkVariables(owner, call, isLasting);
          graph.follow();
        }
      });
      graph.follow();
    }
    const lastLocal = graph.defineStep({ name: (index) => lastLocals[index]?.name ?? '', spell: (_, name) => name });
    for (const [index, { tag, pointer }] of lastLocals.entries())
      graph.link(ROOT, objects.value(tag, pointer), lastLocal, index);
    graph.follow();
    for (const thread of this.running) {
      graph.link(ROOT, objects.value(at.threadTag, thread), steps.temporary);
      this.linkTemporaries(ROOT, thread);
      graph.follow();
    }
  }

  private findRunning(main: number): void {
    const { graph, at } = this;
    const inward: number[] = [];
    let call = graph.word(at.running);
    for (; call !== 0 && inward.length < MAX_PROTECTED_CALLS; call = graph.word(call + at.callOuter)) {
      inward.push(graph.word(call + at.callThread));
    }
    for (const thread of [main, ...inward.reverse()]) {
      if (graph.sizeAt(thread - at.threadInBlock) >= 0) this.running.add(thread);
    }
  }

  /** A running coroutine's variables go by its name, if it has one. */
  private ownerFor(thread: number, main: number): number {
    const node = thread === main ? NO_NODE : this.graph.nodeAt(thread - this.at.threadInBlock);
    return node === NO_NODE ? ROOT : node;
  }

  /** What the interpreter keeps for itself. */
  private linkState(main: number, global: number, scriptIndex: number): void {
    const { graph, at, objects } = this;
    const { steps } = objects;
    graph.link(ROOT, objects.valueAt(global + at.globalRegistry), steps.registry);
    for (let type = 0; type < at.typeCount; type++) {
      const metatable = graph.word(global + at.globalMetatables + type * POINTER_BYTES);
      graph.link(ROOT, objects.value(at.tableTag, metatable), steps.basicMetatable);
    }
    const strings = graph.block(graph.word(global + at.globalStrings), graph.defineType({}));
    graph.link(ROOT, strings, steps.strings);
    this.structures.forEachFixedString(graph, global, (string) => graph.link(strings, objects.string(string)));
    const script = graph.word(main + at.threadStack) + scriptIndex * at.slotBytes;
    const closure = script < graph.word(main + at.threadTop) ? this.structures.luaClosureAt(script) : 0;
    if (closure !== 0) objects.linkCode(ROOT, closure);
  }

  private visitThread(node: number, thread: number): void {
    const { graph } = this;
    graph.part(node, graph.word(thread + this.at.threadStack));
    this.structures.forEachFrameBlock(graph, thread, (block) => graph.part(node, block));
    this.objects.linkEnvironment(node, 'thread', thread);
    if (this.running.has(thread)) return;
    forEachCall(graph, this.structures, thread, (call) => {
      for (const isLasting of [true, false]) this.linkVariables(node, call, isLasting);
    });
    this.linkTemporaries(node, thread);
  }

  /** Upvalues are among the lasting. */
  private linkVariables(owner: number, call: Call, lasting: boolean): void {
    const { graph, at, objects } = this;
    forEachLocal(graph, at, call, (name, slot, isLasting) => {
      if (isLasting === lasting) graph.link(owner, objects.valueAt(slot), objects.steps.variable, name);
    });
    if (lasting) objects.linkUpvalues(owner, call.closure);
  }

  /** All that is on a stack, named or not. Its top is not kept up while a Lua function runs. */
  private linkTemporaries(owner: number, thread: number): void {
    const { graph, at, objects } = this;
    const { temporary } = objects.steps;
    const stack = graph.word(thread + at.threadStack);
    const frame = graph.word(thread + at.threadFrame);
    const frameTop = this.structures.isC(frame) ? 0 : graph.word(frame + at.frameTop);
    const top = Math.min(stack + graph.sizeAt(stack), Math.max(frameTop, graph.word(thread + at.threadTop)));
    objects.linkValues(owner, stack, top, at.slotBytes, temporary);
    // The slots of the open upvalues go down, so this cannot go round in a circle.
    let above = Infinity;
    for (
      let open = graph.word(thread + at.threadOpenUpvalues);
      open !== 0;
      open = graph.word(open + at.upvalueNextOpen)
    ) {
      const slot = graph.word(open + at.upvalueSlot);
      if (slot >= above) return;
      above = slot;
      graph.link(owner, objects.upvalue(open), temporary);
    }
  }
}
