// Variables: of namespaces, of calls, and the elements of arrays. One that `upvar` or `global` made holds nothing.
import type { Step } from '../../graph/walker.ts';
import { type Memory, WORD_BYTES } from './memory.ts';
import { type Families, inNamespace, within } from './names.ts';
import type { Scanner } from './scanner.ts';
import type { ValueNodes } from './values.ts';

/** An array with more elements than this is no record, so its keys are not worth naming. */
const MAX_FIELDS = 32;

/** The steps to a variable's value and to its traces. */
interface Place {
  step: number;
  traces: number;
}

/** Where a script can make up the names of variables. */
interface Scope extends Place {
  stepsOf(names: number[]): number[];
}

export class Variables {
  private readonly memory: Memory;
  private readonly scanner: Scanner;
  private readonly values: ValueNodes;
  /** By variable, its entry in its interpreter's table of traces. */
  private readonly traces = new Map<number, number>();
  private readonly types: Record<'array' | 'member' | 'traces', number>;
  private readonly scopes: Record<'namespace' | 'call', Scope>;
  private readonly compiledLocal: Place;
  private readonly element: Place;
  private readonly keyStep: number;

  constructor(memory: Memory, scanner: Scanner, values: ValueNodes, families: Families) {
    this.memory = memory;
    this.scanner = scanner;
    this.values = values;
    const { graph } = memory;
    this.types = {
      array: graph.defineType({ kind: 'array', visit: (node, table) => this.addElements(node, table) }),
      member: graph.defineType({ kind: 'variable' }),
      traces: graph.defineType({ kind: 'trace', visit: (node, entry, size) => scanner.addRange(node, entry, size) }),
    };

    // A compiled local with no name is one that the compiler made.
    const name = (value: number): string => (value === 0 ? '(temporaries)' : memory.textOfValue(value));
    const stepOf = (spell: Step['spell']): number =>
      graph.defineStep({ name, spell, spellAll: (owner) => spell(owner, '*'), foldsAbove: MAX_FIELDS });
    const tracesOf = (spell: Step['spell']): number => stepOf((...names) => `[trace info variable ${spell(...names)}]`);
    const element: Step['spell'] = (owner, key) => `${owner}(${key})`;
    const scopeOf = (spell: Step['spell']): Scope => {
      const [stepsOf, step] = families.define({ name, spell });
      return { step, stepsOf, traces: tracesOf(spell) };
    };
    this.scopes = { namespace: scopeOf(inNamespace), call: scopeOf(within) };
    this.compiledLocal = { step: graph.defineStep({ name, spell: within }), traces: this.scopes.call.traces };
    this.element = { step: stepOf(element), traces: tracesOf(element) };
    this.keyStep = graph.defineStep({ spell: (owner) => `[array names ${owner}]` });
  }

  /** Before any of the interpreter's variables. */
  noteTraces(interp: number, table: number): void {
    for (const entry of this.memory.entries(interp, table)) this.traces.set(this.memory.keyOf(entry), entry);
  }

  addNamespace(node: number, table: number): void {
    this.addTable(node, table, this.scopes.namespace);
  }

  private addTable(node: number, table: number, scope: Scope): void {
    const { memory } = this;
    const { graph } = memory;
    const entries = this.entries(node, table);
    const steps = scope.stepsOf(entries.map((entry) => memory.keyOf(entry)));
    entries.forEach((entry, index) => {
      const step = steps[index] as number;
      const variable = entry - memory.offsets.VarInHash.entry;
      const flags = graph.word(variable + memory.offsets.Var.flags);
      if (step === scope.step || flags & memory.offsets.VAR_ARRAY) {
        this.addEntry(node, entry, { step, traces: scope.traces });
        return;
      }
      // The variables of a family may well be larger than their values.
      const member = graph.block(variable, this.types.member);
      graph.link(node, member, step, memory.keyOf(entry));
      this.addTraces(node, variable, scope, memory.keyOf(entry));
      if (!(flags & memory.offsets.VAR_LINK)) this.values.link(member, graph.word(variable + memory.offsets.Var.value));
      this.addName(member, entry);
    });
  }

  /** The locals of one call become `owner`'s. */
  addFrame(owner: number, frame: number): void {
    const { memory } = this;
    const { graph } = memory;
    const { CallFrame, LocalCache, Var } = memory.offsets;
    const locals = graph.word(frame + CallFrame.compiledLocals);
    const names = graph.word(frame + CallFrame.localCachePtr);
    memory.words(names, names + LocalCache.varName0, graph.word(frame + CallFrame.numCompiledLocals), (name, index) => {
      this.add(owner, locals + Var.size * index, this.compiledLocal, name);
    });
    const table = graph.word(frame + CallFrame.varTablePtr);
    if (!memory.isUnreached(table)) return;
    graph.part(owner, table);
    this.addTable(owner, table, this.scopes.call);
  }

  private addElements(node: number, table: number): void {
    const { memory } = this;
    for (const entry of this.entries(node, table)) {
      const variable = entry - memory.offsets.VarInHash.entry;
      const key = memory.keyOf(entry);
      memory.graph.part(node, variable);
      this.add(node, variable, this.element, key);
      this.values.link(node, key, this.keyStep);
    }
  }

  private entries(owner: number, table: number): number[] {
    return this.memory.entries(owner, table, this.memory.offsets.VarInHash.entry);
  }

  private addEntry(owner: number, entry: number, place: Place): void {
    const { memory } = this;
    const variable = entry - memory.offsets.VarInHash.entry;
    const holder = this.add(owner, variable, place, memory.keyOf(entry));
    memory.graph.part(holder, variable);
    this.addName(holder, entry);
  }

  /** A name that is shared is mostly a literal of some code, and is left to that. */
  private addName(holder: number, entry: number): void {
    const { graph, offsets } = this.memory;
    const name = this.memory.keyOf(entry);
    const isOnlyText = graph.word(name + offsets.Tcl_Obj.typePtr) === 0;
    if (isOnlyText && graph.word(name + offsets.Tcl_Obj.refCount) === 1) {
      graph.part(holder, name);
      graph.part(holder, graph.word(name + offsets.Tcl_Obj.bytes));
    } else {
      this.scanner.addRange(holder, entry + offsets.Tcl_HashEntry.key, WORD_BYTES);
    }
  }

  /** Answers the node that the variable's own bytes go with: its array's, or else `owner`. */
  private add(owner: number, variable: number, place: Place, name: number): number {
    const { graph, offsets } = this.memory;
    const flags = graph.word(variable + offsets.Var.flags);
    const value = graph.word(variable + offsets.Var.value);
    this.addTraces(owner, variable, place, name);
    if (flags & offsets.VAR_LINK) {
      graph.weakLink(owner, value, place.step, name);
    } else if (!(flags & offsets.VAR_ARRAY)) {
      this.values.link(owner, value, place.step, name);
    } else if (this.memory.isUnreached(value)) {
      const array = graph.block(value, this.types.array);
      graph.link(owner, array, place.step, name);
      return array;
    }
    return owner;
  }

  private addTraces(owner: number, variable: number, place: Place, name: number): void {
    const entry = this.traces.size === 0 ? undefined : this.traces.get(variable);
    if (entry === undefined) return;
    const { graph } = this.memory;
    graph.link(owner, graph.block(entry, this.types.traces), place.traces, name);
  }
}
