// Who holds a job's memory: its files, its raw blocks, and all that its interpreter lists.
import type { Debugger } from '../allocator/debug/debugger.ts';
import type { ReportWriter } from '../allocator/reports/writer.ts';
import type { FileTree } from '../files/tree.ts';
import { walkFiles } from '../files/walk.ts';
import { packHolders } from '../graph/format.ts';
import { findHolders } from '../graph/index.ts';
import { type GraphBuilder, ROOT } from '../graph/walker.ts';
import type { Engine, JobServices } from './callbacks.ts';
import { openFiles } from './job-files.ts';
import type { Plan } from './plan.ts';

/**
 * A walk must end before `src/execution/worker.ts` gives up on a job that is late or cancelled. That waits a second,
 * and 4 µs for each block. A job that is late may still have files to return, so its walk has less time.
 */
const WALK_MS = { least: 400, most: 900 };
const WALK_MS_PER_PACKET = 0.003;
const MAX_WALK_MS = 5000;

export interface Walkable extends JobServices {
  readonly debug: Debugger;
  readonly interpreter: Engine;
  readonly plan: Plan | null;
  readonly openedFiles: FileTree | null;
  elapsedMs(): number;
}

function walkRawBlocks(graph: GraphBuilder, { rawAddresses }: Debugger): void {
  if (rawAddresses === null) return;
  const step = graph.defineStep({ spell: () => '(raw blocks)' });
  const type = graph.defineType({});
  for (let index = 0; index < rawAddresses.length; index++) {
    graph.link(ROOT, graph.block(rawAddresses.get(index), type), step);
  }
}

/** Adds nothing for a language whose heap cannot be walked. */
export function addHolders(
  job: Walkable,
  writer: ReportWriter,
  parts: readonly ('holders' | 'heapGraph')[],
  isAtLimit = false,
): void {
  const { heap, interpreter, plan } = job;
  if (interpreter.walkHeap === undefined) return;
  const walk = (graph: GraphBuilder): void => {
    const files = job.openedFiles ?? (plan?.past ? openFiles(job, interpreter, plan.past.tree) : null);
    if (files !== null) walkFiles(graph, files);
    walkRawBlocks(graph, job.debug);
    graph.follow();
    interpreter.walkHeap?.(graph);
  };
  const leftMs = Math.max(0, job.script.limits.timeMs - job.elapsedMs());
  const baseMs = Math.min(WALK_MS.most, WALK_MS.least + leftMs);
  const timeMs = Math.min(MAX_WALK_MS, baseMs + WALK_MS_PER_PACKET * heap.currentPackets);
  const { holders, packedGraph } = findHolders(heap, walk, { timeMs, withGraph: parts.includes('heapGraph') });
  // A script can ask for more than any number holds exactly.
  if (isAtLimit) holders.refusedBytes = Math.min(heap.refusedBytes, Number.MAX_SAFE_INTEGER);
  if (parts.includes('holders')) writer.addPart('holders', packHolders(holders));
  if (packedGraph !== null) writer.addPart('heapGraph', packedGraph);
}
