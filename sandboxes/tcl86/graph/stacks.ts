// Calls that are under way, in an interpreter or a coroutine: their variables, and the values on Tcl's own stack.
import { NO_NODE } from '../../graph/walker.ts';
import type { Parts } from './commands.ts';
import { WORD_BYTES } from './memory.ts';

export class Stacks {
  readonly coroutineType: number;
  private readonly parts: Parts;
  /** Owner, start and length in bytes of what is in use. */
  private readonly ranges: number[] = [];

  constructor(parts: Parts) {
    this.parts = parts;
    this.coroutineType = parts.memory.graph.defineType({
      kind: 'coroutine',
      visit: (node, coroutine, sizeBytes) => this.addCoroutine(node, coroutine, sizeBytes),
    });
  }

  /**
   * The interpreter's running calls, outermost first and each as a stage, so that a value is known by the name that it
   * had before it was passed on. Their stack becomes `stackNode`'s, unless it is a coroutine's.
   */
  addRunning(node: number, interp: number, stackNode: number): void {
    const { memory, variables } = this.parts;
    const { graph } = memory;
    const { Interp, ExecEnv, CoroutineData, CorContext } = memory.offsets;
    const calls: [owner: number, frame: number][] = [];
    const seen = new Set<number>();
    let environment = graph.word(interp + Interp.execEnvPtr);
    for (let innermost = graph.word(interp + Interp.framePtr); !seen.has(environment); ) {
      seen.add(environment);
      const coroutine = graph.word(environment + ExecEnv.corPtr);
      const owner = graph.nodeAt(coroutine) === NO_NODE ? node : graph.nodeAt(coroutine);
      this.forEachFrame(innermost, (frame) => calls.push([owner, frame]));
      this.addEnvironment(stackNode, environment);
      if (coroutine === 0) break;
      innermost = graph.word(coroutine + CoroutineData.caller + CorContext.framePtr);
      environment = graph.word(coroutine + CoroutineData.callerEEPtr);
    }
    for (const [owner, frame] of calls.reverse()) {
      variables.addFrame(owner, frame);
      graph.follow();
    }
  }

  /** Has the stacks scanned. They hold stale words, so this comes after all other scanning. */
  addTemporaries(): void {
    const { ranges } = this;
    for (let at = 0; at < ranges.length; at += 3) {
      this.parts.scanner.addRange(ranges[at] as number, ranges[at + 1] as number, ranges[at + 2] as number);
    }
  }

  private addCoroutine(node: number, coroutine: number, sizeBytes: number): void {
    const { memory, scanner, variables } = this.parts;
    const { graph } = memory;
    const { CoroutineData, CorContext } = memory.offsets;
    scanner.addRange(node, coroutine, sizeBytes);
    this.addEnvironment(node, graph.word(coroutine + CoroutineData.eePtr));
    if (graph.word(coroutine + CoroutineData.stackLevel) !== 0) return;
    const innermost = graph.word(coroutine + CoroutineData.running + CorContext.framePtr);
    this.forEachFrame(innermost, (frame) => variables.addFrame(node, frame));
  }

  private forEachFrame(innermost: number, visit: (frame: number) => void): void {
    const { memory } = this.parts;
    memory.chain(innermost, memory.offsets.CallFrame.callerPtr, (frame) => void visit(frame));
  }

  private addEnvironment(owner: number, environment: number): void {
    const { memory, scanner } = this.parts;
    const { graph } = memory;
    const { ExecEnv, ExecStack, NRE_callback } = memory.offsets;
    if (!scanner.addPart(owner, environment)) return;
    const current = graph.word(environment + ExecEnv.execStackPtr);
    graph.part(owner, graph.word(current + ExecStack.nextPtr));
    memory.chain(current, ExecStack.prevPtr, (stack) => {
      if (!memory.isUnreached(stack)) return false;
      const start = stack + ExecStack.stackWords;
      const end = Math.min(stack + graph.part(owner, stack), graph.word(stack + ExecStack.tosPtr) + WORD_BYTES);
      return this.ranges.push(owner, start, end - start);
    });
    // Most callbacks are in the pool, and no blocks.
    memory.chain(graph.word(environment + ExecEnv.callbackPtr), NRE_callback.nextPtr, (callback) => {
      if (memory.isUnreached(callback)) graph.part(owner, callback);
      this.ranges.push(owner, callback + NRE_callback.data, NRE_callback.nextPtr - NRE_callback.data);
    });
  }
}
