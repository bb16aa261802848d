// What each line of a job has cost: the steps that were sampled there, and with `profile` all that it allocated.
import type { Heap } from '../heap.ts';
import { MAX_FILES } from '../layout.ts';
import { MAX_PROFILE_LINES } from '../types.ts';
import type { Stacks } from './labels.ts';

/** The sums outgrow 32 bits. */
export interface Tab {
  /** From `Stacks`; 0 in the table of lines, and for a stack that was not kept. */
  stack: number;
  file: number;
  line: number;
  steps: number;
  allocatedBytes: number;
  allocations: number;
}

const keyOf = (stack: number, file: number, line: number): number =>
  stack > 0 ? -stack : (line >>> 0) * MAX_FILES + file;

/** A tab for each line, or for each call stack. Past the bound, new lines are put on line 0 of their file. */
export class Tabs {
  truncated = false;
  /** The tab that the last sample went to. */
  lastSampled: Tab | null = null;
  private readonly all: Tab[] = [];
  /** Made for the second tab, which the smallest jobs never have. */
  private byKey: Map<number, Tab> | null = null;
  private last: Tab | null = null;

  of(stack: number, file: number, line: number): Tab {
    const { last } = this;
    if (last !== null && last.line === line && last.file === file && last.stack === stack) return last;
    if (last !== null) this.byKey ??= new Map<number, Tab>().set(keyOf(last.stack, last.file, last.line), last);
    const key = keyOf(stack, file, line);
    let tab = this.byKey?.get(key);
    if (tab === undefined) {
      if (this.all.length >= MAX_PROFILE_LINES && stack === 0 && line !== 0) {
        this.truncated = true;
        return this.of(0, file, 0);
      }
      tab = { stack, file, line, steps: 0, allocatedBytes: 0, allocations: 0 };
      this.all.push(tab);
      this.byKey?.set(key, tab);
    }
    this.last = tab;
    return tab;
  }

  /** The most steps first, and then the most bytes. `unsampledSteps` go with the last sample. */
  ranked(unsampledSteps: number): Tab[] {
    const tabs: Tab[] = [];
    for (const tab of this.all) {
      const { stack, file, line, allocatedBytes, allocations } = tab;
      const steps = tab.steps + (tab === this.lastSampled ? unsampledSteps : 0);
      if (steps > 0 || allocations > 0) tabs.push({ stack, file, line, steps, allocatedBytes, allocations });
    }
    return tabs.length < 2 ? tabs : tabs.sort(costliestFirst);
  }
}

function costliestFirst(left: Tab, right: Tab): number {
  return right.steps - left.steps || right.allocatedBytes - left.allocatedBytes;
}

export class Profiler {
  readonly lines = new Tabs();
  /** The same costs by call stack. */
  readonly calls: Tabs | null;
  sampledSteps = 0;
  private readonly heap: Heap;
  private readonly stacks: Stacks | null;

  constructor(heap: Heap, stacks: Stacks | null) {
    this.heap = heap;
    this.stacks = stacks;
    this.calls = stacks === null ? null : new Tabs();
  }

  /** Puts `steps` on the line that the script is on. */
  sample(steps: number): void {
    const { heap, lines, calls, stacks } = this;
    try {
      const stack = stacks === null ? 0 : stacks.capture(heap);
      const { file, line } = heap.locator.locate();
      lines.lastSampled = lines.of(0, file, line);
      if (calls !== null) calls.lastSampled = calls.of(this.withFrames(stack), file, line);
    } catch (thrown) {
      // A tick can come while the interpreter is moving its stack, when frames point anywhere. The last place stands.
      if (!(thrown instanceof RangeError)) throw thrown;
      lines.lastSampled ??= lines.of(0, heap.scriptFile, 0);
      if (calls !== null) calls.lastSampled ??= calls.of(0, heap.scriptFile, 0);
    }
    lines.lastSampled.steps += steps;
    if (calls?.lastSampled) calls.lastSampled.steps += steps;
    this.sampledSteps += steps;
  }

  allocated(stack: number, file: number, line: number, size: number): void {
    addAllocation(this.lines.of(0, file, line), size);
    if (this.calls !== null) addAllocation(this.calls.of(this.withFrames(stack), file, line), size);
  }

  /** The empty stack is that of all work outside a function, in whatever file, so it counts as none. */
  private withFrames(stack: number): number {
    return this.stacks?.depthOf(stack) ? stack : 0;
  }
}

function addAllocation(tab: Tab, size: number): void {
  tab.allocatedBytes += size;
  tab.allocations++;
}
