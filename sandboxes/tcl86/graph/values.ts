// Values, and the procedures and compiled code that are made of them. A value's node has its text and, unless that is
// shared, its other form: a list's array, say.
import { HIDDEN, NO_NODE } from '../../graph/walker.ts';
import { type Memory, WORD_BYTES } from './memory.ts';
import type { Scanner } from './scanner.ts';

/** `form` is the first word of the value's other form, which is mostly a pointer. */
type VisitForm = (node: number, form: number, value: number) => void;

/** A dict with more keys than this is no record. */
const MAX_FIELDS = 32;

export class ValueNodes {
  private readonly memory: Memory;
  private readonly scanner: Scanner;
  /** By the address of a `Tcl_ObjType`. */
  private readonly types = new Map<number, number>();
  private readonly typesByName: Map<string, number>;
  private readonly otherType: number;
  private readonly sharedListType: number;
  private readonly procedureType: number;
  private readonly steps: Record<'element' | 'field' | 'dictKey', number>;

  constructor(memory: Memory, scanner: Scanner) {
    this.memory = memory;
    this.scanner = scanner;
    const { graph } = memory;
    const { ptr1, ptr2 } = memory.offsets.Tcl_Obj;
    const ownBlock: VisitForm = (node, form) => graph.part(node, form);
    const scanWords =
      (count: number): VisitForm =>
      (node, _, value) =>
        scanner.addRange(node, value + ptr1, count * WORD_BYTES);
    const forms: [kind: string, names: string[], visit: VisitForm][] = [
      ['string', ['string'], ownBlock],
      ['bytearray', ['bytearray'], ownBlock],
      ['number', ['int', 'double'], () => {}],
      ['bignum', ['bignum'], scanWords(1)],
      ['regexp', ['regexp'], scanWords(1)],
      ['string', ['parsedVarName', 'dictIterator'], scanWords(2)],
      ['list', ['list'], (node, list) => this.addList(node, list)],
      ['dict', ['dict'], (node, dict) => this.addDict(node, dict)],
      ['bytecode', ['bytecode', 'exprcode', 'substcode', 'assemblecode'], (node, code) => this.addCode(node, code)],
      [
        'lambda',
        ['lambdaExpr'],
        (node, procedure, value) => {
          graph.link(node, this.procedure(procedure));
          this.link(node, graph.word(value + ptr2));
        },
      ],
    ];
    this.typesByName = new Map(
      forms.flatMap(([kind, names, visit]) => {
        const type = this.defineType(kind, visit);
        return names.map((name) => [name, type]);
      }),
    );
    this.otherType = this.defineType('string', scanWords(1));
    this.types.set(
      0,
      this.defineType('string', () => {}),
    );
    this.sharedListType = graph.defineType({ kind: 'list', visit: (node, list) => this.addElements(node, list) });
    this.procedureType = graph.defineType({
      kind: 'proc',
      visit: (node, procedure) => this.addProcedure(node, procedure),
    });

    const indexed = {
      spell: (owner: string, name: string) => `${owner}[${name}]`,
      spellAll: (owner: string) => `${owner}[*]`,
    };
    this.steps = {
      element: graph.defineStep(indexed),
      field: graph.defineStep({ ...indexed, name: memory.textOfValue, foldsAbove: MAX_FIELDS }),
      dictKey: graph.defineStep({ spell: (owner) => `[dict keys ${owner}]` }),
    };
  }

  readonly link = (owner: number, value: number, step = HIDDEN, name = 0): void => {
    const { memory } = this;
    const { graph } = memory;
    if (owner === NO_NODE || !memory.isValue(value)) return;
    graph.link(owner, graph.block(value, this.typeOf(graph.word(value + memory.offsets.Tcl_Obj.typePtr))), step, name);
  };

  /** A `Proc`, which a command, a method or a lambda has. */
  procedure(address: number): number {
    return this.memory.graph.block(address, this.procedureType);
  }

  private defineType(kind: string, visitForm: VisitForm): number {
    const { graph, offsets } = this.memory;
    const { bytes, ptr1 } = offsets.Tcl_Obj;
    return graph.defineType({
      kind,
      visit(node, value) {
        graph.part(node, graph.word(value + bytes));
        visitForm(node, graph.word(value + ptr1), value);
      },
    });
  }

  private typeOf(objectType: number): number {
    let type = this.types.get(objectType);
    if (type === undefined) {
      const { graph, offsets } = this.memory;
      type = this.typesByName.get(graph.text(graph.word(objectType + offsets.Tcl_ObjType.name))) ?? this.otherType;
      this.types.set(objectType, type);
    }
    return type;
  }

  private addList(node: number, list: number): void {
    const { graph, offsets } = this.memory;
    if (graph.word(list + offsets.List.refCount) > 1) {
      graph.link(node, graph.block(list, this.sharedListType));
    } else if (this.memory.isUnreached(list)) {
      graph.part(node, list);
      this.addElements(node, list);
    }
  }

  private addElements(node: number, list: number): void {
    const { memory } = this;
    const { elements, elemCount } = memory.offsets.List;
    const count = memory.graph.word(list + elemCount);
    // A long run of one value, as `lrepeat` makes, needs no more links than tell that it is a run.
    let last = 0;
    let run = 0;
    memory.words(list, list + elements, count, (element, index) => {
      run = element === last ? run + 1 : 0;
      last = element;
      if (run < 2) this.link(node, element, this.steps.element, index);
    });
  }

  private addDict(node: number, dict: number): void {
    const { memory, steps } = this;
    if (!memory.isUnreached(dict)) return;
    memory.graph.part(node, dict);
    for (const entry of memory.entries(node, dict + memory.offsets.Dict.table)) {
      const key = memory.keyOf(entry);
      memory.graph.part(node, entry);
      this.link(node, memory.dataOf(entry), steps.field, key);
      this.link(node, key, steps.dictKey);
    }
  }

  private addCode(node: number, code: number): void {
    const { memory, scanner } = this;
    const { graph } = memory;
    const { ByteCode, AuxData, LocalCache } = memory.offsets;
    if (!memory.isUnreached(code)) return;
    const sizeBytes = graph.part(node, code);
    const add = (value: number): void => this.link(node, value);
    memory.words(code, graph.word(code + ByteCode.objArrayPtr), graph.word(code + ByteCode.numLitObjects), add);
    const auxBytes = Math.min(sizeBytes, AuxData.size * graph.word(code + ByteCode.numAuxDataItems));
    scanner.addRange(node, graph.word(code + ByteCode.auxDataArrayPtr), auxBytes);
    const names = graph.word(code + ByteCode.localCachePtr);
    if (!memory.isUnreached(names)) return;
    graph.part(node, names);
    memory.words(names, names + LocalCache.varName0, graph.word(names + LocalCache.numVars), add);
  }

  private addProcedure(node: number, procedure: number): void {
    const { memory } = this;
    const { graph } = memory;
    const { Proc, CompiledLocal } = memory.offsets;
    this.link(node, graph.word(procedure + Proc.bodyPtr));
    memory.chain(graph.word(procedure + Proc.firstLocalPtr), CompiledLocal.nextPtr, (local) => {
      if (!memory.isUnreached(local)) return false;
      graph.part(node, local);
      this.scanner.addRange(node, local + CompiledLocal.resolveInfo, WORD_BYTES);
      return this.link(node, graph.word(local + CompiledLocal.defValuePtr));
    });
  }
}
