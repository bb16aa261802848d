// Namespaces, and the commands in them: procedures, aliases, ensembles, objects, coroutines and child interpreters.
import { NO_NODE } from '../../graph/walker.ts';
import type { Memory } from './memory.ts';
import { type Families, inNamespace, patternOf } from './names.ts';
import type { Scanner } from './scanner.ts';
import type { ValueNodes } from './values.ts';
import type { Variables } from './variables.ts';

const MAX_METHODS = 64;

export interface Parts {
  memory: Memory;
  scanner: Scanner;
  families: Families;
  values: ValueNodes;
  variables: Variables;
}

/** An object's path ends with its class. `new` names an object as its namespace is named. */
function namespaceOfObject(path: string): string {
  const name = path.replace(/ \([^()]*\)$/, '');
  return /::oo::Obj(\d+|\*)$/.test(name) ? name : `[info object namespace ${name}]`;
}

export class Commands {
  private readonly parts: Parts;
  /** By the function that deletes a command, the type of the node that its `objClientData` is. */
  private readonly typesOfData: Map<number, number>;
  private readonly types: Record<
    'namespace' | 'procedure' | 'command' | 'object' | 'class' | 'method' | 'traces',
    number
  >;
  private readonly steps: Record<'objectNamespace' | 'ensemble' | 'method' | 'traces', number>;
  private readonly stepsOfCommands: (entries: number[]) => number[];
  private readonly stepsOfNamespaces: (entries: number[]) => number[];
  private readonly namespaceStep: number;
  private readonly classNames = new Map<number, string>();
  /** The namespaces of objects, each as its parent's node and its entry there. */
  private readonly ofObjects: [parent: number, entry: number][] = [];

  constructor(parts: Parts, { coroutine, interp }: Record<'coroutine' | 'interp', number>) {
    this.parts = parts;
    const { memory, scanner, families, values } = parts;
    const { graph, offsets } = memory;
    const { Alias, EnsembleConfig, Command } = offsets;
    const scanned = (kind: string, add?: (node: number, address: number) => void, role?: 'scope'): number =>
      graph.defineType({
        kind,
        ...(role && { role }),
        visit(node, address, sizeBytes) {
          scanner.addRange(node, address, sizeBytes);
          add?.(node, address);
        },
      });
    const addObject = (node: number, object: number): void => this.addObject(node, object);
    this.types = {
      namespace: scanned('namespace', (node, space) => this.addNamespace(node, space), 'scope'),
      procedure: scanned('proc', (node, command) =>
        graph.link(node, values.procedure(graph.word(command + Command.objClientData))),
      ),
      command: scanned('command'),
      object: scanned('object', addObject),
      class: scanned('class', addObject),
      method: scanned('method', (node, method) => this.addMethod(node, method)),
      traces: scanned('trace'),
    };
    const alias = scanned('alias', (node, at) => {
      memory.words(at, at + Alias.objPtr, graph.word(at + Alias.objc), (word) => values.link(node, word));
    });
    const ensemble = scanned('ensemble', (node, at) => {
      const { subcommandDict, subcmdList, unknownHandler, parameterList } = EnsembleConfig;
      for (const field of [subcommandDict, subcmdList, unknownHandler, parameterList])
        values.link(node, graph.word(at + field), this.steps.ensemble);
    });
    this.typesOfData = new Map([
      [offsets.AliasObjCmdDeleteProc, alias],
      [offsets.DeleteEnsembleConfig, ensemble],
      [offsets.DeleteCoroutine, coroutine],
      [offsets.ChildObjCmdDeleteProc, interp],
    ]);

    [this.stepsOfNamespaces, this.namespaceStep] = families.define({ name: memory.nameOfEntry, spell: inNamespace });
    [this.stepsOfCommands] = families.define({
      name: (entry) => memory.nameOfEntry(entry) + this.classInBrackets(memory.dataOf(entry)),
      pattern: (entry) => patternOf(memory.nameOfEntry(entry)) + this.classInBrackets(memory.dataOf(entry)),
      spell: inNamespace,
    });
    this.steps = {
      objectNamespace: graph.defineStep({ spell: namespaceOfObject }),
      ensemble: graph.defineStep({ spell: (owner) => `[namespace ensemble configure ${owner}]` }),
      method: graph.defineStep({
        name: memory.textOfValue,
        spell: (owner, name) => `${owner} method ${name}`,
        spellAll: (owner) => `${owner} method *`,
        foldsAbove: MAX_METHODS,
      }),
      traces: graph.defineStep({ spell: (owner) => `[trace info execution ${owner}]` }),
    };
  }

  namespace(address: number): number {
    return this.parts.memory.graph.block(address, this.types.namespace);
  }

  /** A namespace's commands, or an interpreter's hidden ones. */
  addTable(owner: number, table: number): void {
    const { memory, scanner } = this.parts;
    const { graph } = memory;
    const named: number[] = [];
    for (const entry of memory.entries(owner, table)) {
      const command = memory.dataOf(entry);
      if (!this.isTclsOwn(command)) {
        named.push(entry);
      } else {
        const holder = memory.isFromBoot(command) ? graph.nodeAt(graph.word(memory.offsets.mainInterp)) : owner;
        if (scanner.addPart(holder, command)) graph.part(holder, entry);
      }
    }
    const steps = this.stepsOfCommands(named);
    named.forEach((entry, index) => {
      const node = this.command(memory.dataOf(entry));
      graph.part(node, entry);
      graph.link(owner, node, steps[index], entry);
    });
  }

  /** Once the objects are reached. One that is being made or destroyed may have no command to hold its namespace. */
  finishObjects(): void {
    const { memory } = this.parts;
    for (const [parent, entry] of this.ofObjects.splice(0)) {
      const node = this.namespace(memory.dataOf(entry));
      memory.graph.part(node, entry);
      memory.graph.link(parent, node, this.namespaceStep, entry);
    }
  }

  /** Such a command has nothing of the script's, and would crowd the script's own names out of a small heap's report. */
  private isTclsOwn(command: number): boolean {
    const { memory } = this.parts;
    const { graph, offsets } = memory;
    if (graph.word(command + offsets.Command.tracePtr) !== 0) return false;
    return graph.word(command + offsets.Command.deleteProc) === 0 || memory.isFromBoot(command);
  }

  private command(command: number): number {
    const { memory, scanner } = this.parts;
    const { graph, offsets } = memory;
    const { Command } = offsets;
    if (!memory.isUnreached(command)) return NO_NODE;
    const data = graph.word(command + Command.objClientData);
    const deleteProc = graph.word(command + Command.deleteProc);
    const isObject = graph.word(command + Command.objProc) === offsets.PublicObjectCmd;
    const isClass = isObject && graph.word(data + offsets.Object.classPtr) !== 0;
    const typeOfData = isObject ? this.types[isClass ? 'class' : 'object'] : this.typesOfData.get(deleteProc);
    const node =
      typeOfData !== undefined && memory.isUnreached(data)
        ? graph.block(data, typeOfData)
        : graph.block(command, this.types[deleteProc === offsets.TclProcDeleteProc ? 'procedure' : 'command']);
    scanner.addPart(node, command);
    // Every object has one trace, by which it learns that it is renamed.
    const trace = graph.word(command + Command.tracePtr);
    if (!isObject && trace !== 0) graph.link(node, graph.block(trace, this.types.traces), this.steps.traces);
    return node;
  }

  private addNamespace(node: number, space: number): void {
    const { memory, variables } = this.parts;
    const { graph, offsets } = memory;
    const { Namespace } = offsets;
    variables.addNamespace(node, space + Namespace.varTable);
    this.addTable(node, space + Namespace.cmdTable);
    const children: number[] = [];
    for (const entry of memory.entries(node, space + Namespace.childTable)) {
      const isObjects = graph.word(memory.dataOf(entry) + Namespace.earlyDeleteProc) === offsets.ObjectNamespaceDeleted;
      if (isObjects) this.ofObjects.push([node, entry]);
      else children.push(entry);
    }
    const steps = this.stepsOfNamespaces(children);
    children.forEach((entry, index) => {
      const child = this.namespace(memory.dataOf(entry));
      graph.part(child, entry);
      graph.link(node, child, steps[index], entry);
    });
  }

  private addObject(node: number, object: number): void {
    const { memory, scanner } = this.parts;
    const { graph } = memory;
    const { Object: Instance, Class } = memory.offsets;
    graph.link(node, this.namespace(graph.word(object + Instance.namespacePtr)), this.steps.objectNamespace);
    this.addMethods(node, graph.word(object + Instance.methodsPtr));
    const ownClass = graph.word(object + Instance.classPtr);
    if (!scanner.addPart(node, ownClass)) return;
    this.addMethods(node, ownClass + Class.classMethods);
    for (const field of [Class.constructorPtr, Class.destructorPtr]) {
      graph.link(node, graph.block(graph.word(ownClass + field), this.types.method));
    }
  }

  private addMethods(owner: number, table: number): void {
    const { memory } = this.parts;
    const { graph } = memory;
    for (const entry of memory.entries(owner, table)) {
      const method = graph.block(memory.dataOf(entry), this.types.method);
      graph.part(method, entry);
      graph.link(owner, method, this.steps.method, memory.keyOf(entry));
    }
  }

  private addMethod(node: number, method: number): void {
    const { memory, values } = this.parts;
    const { graph, offsets } = memory;
    const data = graph.word(method + offsets.Method.clientData);
    const type = graph.word(method + offsets.Method.typePtr);
    if (type === offsets.procedureMethod)
      graph.link(node, values.procedure(graph.word(data + offsets.ProcedureMethod.procPtr)));
    else if (type === offsets.forwardMethod) values.link(node, graph.word(data + offsets.ForwardMethod.prefixObj));
  }

  /** Empty unless the command is an object that is no class. */
  private classInBrackets(command: number): string {
    const { memory } = this.parts;
    const { graph, offsets } = memory;
    const { Command, Object: Instance, Class, Namespace } = offsets;
    const object = graph.word(command + Command.objClientData);
    if (graph.word(command + Command.objProc) !== offsets.PublicObjectCmd) return '';
    if (graph.word(object + Instance.classPtr) !== 0) return '';
    const ofClass = graph.word(object + Instance.selfCls);
    let text = this.classNames.get(ofClass);
    if (text === undefined) {
      const named = graph.word(graph.word(ofClass + Class.thisPtr) + Instance.command);
      const space = memory.text(graph.word(graph.word(named + Command.nsPtr) + Namespace.fullName));
      text = ` (${inNamespace(space, memory.nameOfEntry(graph.word(named + Command.hPtr)))})`;
      this.classNames.set(ofClass, text);
    }
    return text;
  }
}
