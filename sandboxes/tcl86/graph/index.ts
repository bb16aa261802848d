// Describes Tcl's heap to the graph, in stages: all that lasts, from the main interpreter down; the variables of running
// calls; the structures that are only scanned; and the values that running commands have in hand.
//
// Tcl frees a block when the last reference to it goes, so there is no garbage. What is left after those stages is in
// the hands of C code whose variables cannot be read, and is a temporary too.
import type { Heap } from '../../allocator/heap.ts';
import { UNNAMED } from '../../graph/holders.ts';
import { type GraphBuilder, NO_NODE, ROOT } from '../../graph/walker.ts';
import { Commands, type Parts } from './commands.ts';
import { Events } from './events.ts';
import { Memory, type Program, WORD_BYTES } from './memory.ts';
import { Families, within } from './names.ts';
import { Scanner } from './scanner.ts';
import { Stacks } from './stacks.ts';
import { ValueNodes } from './values.ts';
import { Variables } from './variables.ts';

/** What a script has no variable for. */
const LABELS = [
  UNNAMED,
  '(call stack)',
  '(temporaries)',
  '(result)',
  '(script)',
  '[package names]',
  '(background errors)',
] as const;
type Label = (typeof LABELS)[number];

export function walkTcl(graph: GraphBuilder, heap: Heap, program: Program): void {
  new Walk(new Memory(graph, heap, program)).run();
}

class Walk {
  private readonly parts: Parts;
  private readonly stacks: Stacks;
  private readonly commands: Commands;
  private readonly events: Events;
  private readonly types: Record<'interp' | 'group', number>;
  private readonly steps: Record<'label' | 'globals', number>;
  /** `owner` has the names: the root for the main interpreter, and for a child its own node. */
  private readonly interps: { node: number; owner: number; interp: number }[] = [];

  constructor(memory: Memory) {
    const { graph } = memory;
    const scanner = new Scanner(memory);
    const families = new Families(graph);
    const values = new ValueNodes(memory, scanner);
    this.parts = { memory, scanner, families, values, variables: new Variables(memory, scanner, values, families) };
    this.types = {
      interp: graph.defineType({ kind: 'interp', visit: (...block) => this.addInterp(...block) }),
      group: graph.defineType({}),
    };
    this.steps = {
      label: graph.defineStep({ name: (index) => LABELS[index] ?? '', spell: within }),
      globals: graph.defineStep({ spell: (owner) => (owner === '' ? '::' : `${owner} eval ::`) }),
    };
    this.stacks = new Stacks(this.parts);
    this.commands = new Commands(this.parts, { coroutine: this.stacks.coroutineType, interp: this.types.interp });
    this.events = new Events(this.parts);
  }

  run(): void {
    const { memory, scanner, values } = this.parts;
    const { graph, offsets } = memory;
    const main = graph.block(graph.word(offsets.mainInterp), this.types.interp);
    graph.link(ROOT, main, this.steps.label, LABELS.indexOf(UNNAMED));
    graph.follow();
    this.commands.finishObjects();
    graph.follow();

    const callStacks = new Map<number, number>();
    for (const { owner, interp } of this.interps) {
      const callStack = this.group(owner, '(call stack)');
      callStacks.set(callStack, owner);
      this.stacks.addRunning(owner, interp, callStack);
    }
    this.linkValue(ROOT, graph.word(offsets.source), '(script)');
    for (const { owner, interp } of this.interps) {
      this.linkValue(owner, graph.word(interp + offsets.Interp.objResultPtr), '(result)');
    }
    graph.follow();

    this.events.addTimers();
    for (const { node, interp } of this.interps) this.addSideTables(node, interp);
    const objectData = graph.word(offsets.objectData);
    if (objectData !== 0) this.addSideTable(main, graph.word(objectData + offsets.ThreadSpecificData.lineCLPtr));
    scanner.run(values.link);
    // Many of its words only look like pointers, and one into a long list would take the rest of that.
    scanner.addRange(main, offsets.dataStart, offsets.dataEnd - offsets.dataStart);
    scanner.run(values.link);

    this.stacks.addTemporaries();
    scanner.run((owner, value) => this.linkValue(callStacks.get(owner) ?? owner, value, '(temporaries)'));
    this.addWhatIsLeft();
  }

  private addInterp(node: number, interp: number, sizeBytes: number): void {
    const { memory, scanner, variables } = this.parts;
    const { graph } = memory;
    const { Interp, AssocData } = memory.offsets;
    const owner = this.interps.length === 0 ? ROOT : node;
    this.interps.push({ node, owner, interp });
    scanner.addRange(node, interp, sizeBytes);
    variables.noteTraces(node, interp + Interp.varTraces);
    const globals = this.commands.namespace(graph.word(interp + Interp.globalNsPtr));
    graph.link(owner, globals, this.steps.globals);
    this.commands.addTable(owner, graph.word(interp + Interp.hiddenCmdTablePtr));

    const packages = this.group(owner, '[package names]');
    for (const entry of memory.entries(packages, interp + Interp.packageTable)) scanner.addPart(packages, entry);
    for (const entry of memory.entries(node, graph.word(interp + Interp.assocData))) {
      const name = memory.nameOfEntry(entry);
      const data = graph.word(memory.dataOf(entry) + AssocData.clientData);
      if (name === 'tclAfter') this.events.addAfters(owner, data);
      else if (name === 'tclIO') this.events.addChannels(owner, data);
      else if (name === 'tclBgError') scanner.addPart(this.group(owner, '(background errors)'), data);
    }
  }

  /** What an interpreter notes of literals, procedures, code and arrays is freed with them, and so is theirs. */
  private addSideTables(node: number, interp: number): void {
    const { memory } = this.parts;
    const { graph } = memory;
    const { Interp, LiteralTable, LiteralEntry } = memory.offsets;
    memory.buckets(node, interp + Interp.literalTable, LiteralTable, (first) => {
      memory.chain(first, LiteralEntry.nextPtr, (entry) => {
        const literal = graph.nodeAt(graph.word(entry + LiteralEntry.objPtr));
        return memory.isUnreached(entry) && graph.part(literal === NO_NODE ? node : literal, entry);
      });
    });
    this.addSideTable(node, graph.word(interp + Interp.linePBodyPtr));
    this.addSideTable(node, graph.word(interp + Interp.lineBCPtr));
    this.addSideTable(node, interp + Interp.varSearches);
  }

  private addSideTable(node: number, table: number): void {
    const { memory, scanner } = this.parts;
    for (const entry of memory.entries(node, table)) {
      const subject = memory.graph.nodeAt(memory.keyOf(entry));
      const owner = subject === NO_NODE ? node : subject;
      memory.graph.part(owner, entry);
      scanner.addRange(owner, entry + memory.offsets.Tcl_HashEntry.clientData, WORD_BYTES);
    }
  }

  /** Values that nothing refers to come first, since they hold others. */
  private addWhatIsLeft(): void {
    const { memory, scanner, values } = this.parts;
    const { graph, offsets } = memory;
    const left = this.group(ROOT, '(temporaries)');
    for (const mostReferences of [0, Infinity]) {
      graph.forEachUnreached((block) => {
        if (memory.isValue(block) && graph.word(block + offsets.Tcl_Obj.refCount) <= mostReferences)
          values.link(left, block);
      });
      graph.follow();
    }
    scanner.run(values.link);
    graph.forEachUnreached((block) => graph.part(left, block));
  }

  private group(owner: number, label: Label): number {
    const { graph } = this.parts.memory;
    const node = graph.fresh(0, this.types.group);
    graph.link(owner, node, this.steps.label, LABELS.indexOf(label));
    return node;
  }

  private linkValue(owner: number, value: number, label: Label): void {
    this.parts.values.link(owner, value, this.steps.label, LABELS.indexOf(label));
  }
}
