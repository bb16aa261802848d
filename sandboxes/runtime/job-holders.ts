// Who holds a job's memory: its files, its raw blocks, and all that its interpreter lists.
import type { Debugger } from '../allocator/debug/debugger.ts';
import type { ReportWriter } from '../allocator/reports/writer.ts';
import type { FileTree } from '../files/tree.ts';
import { walkFiles } from '../files/walk.ts';
import { packHolders } from '../graph/format.ts';
import { findHolders } from '../graph/index.ts';
import { type GraphBuilder, ROOT } from '../graph/walker.ts';
import type { Supervisor } from '../types.ts';
import type { Engine, JobServices } from './callbacks.ts';
import { openFiles } from './job-files.ts';
import type { Plan } from './plan.ts';

/** Only a very busy machine meets this: the bounds on nodes and links come first. */
const MAX_WALK_MS = 15_000;

export interface Walkable extends JobServices {
  readonly debug: Debugger;
  readonly interpreter: Engine;
  readonly plan: Plan | null;
  readonly openedFiles: FileTree | null;
  readonly supervisor: Supervisor;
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
  const { heap, interpreter, plan, supervisor } = job;
  if (interpreter.walkHeap === undefined) return;
  const walk = (graph: GraphBuilder): void => {
    const files = job.openedFiles ?? (plan?.past ? openFiles(job, interpreter, plan.past.tree) : null);
    if (files !== null) walkFiles(graph, files);
    walkRawBlocks(graph, job.debug);
    graph.follow();
    interpreter.walkHeap?.(graph);
  };
  const { holders, packedGraph } = findHolders(heap, walk, {
    timeMs: MAX_WALK_MS,
    withGraph: parts.includes('heapGraph'),
    keepAlive: supervisor.keepAlive?.bind(supervisor),
  });
  // A script can ask for more than any number holds exactly.
  if (isAtLimit) holders.refusedBytes = Math.min(heap.refusedBytes, Number.MAX_SAFE_INTEGER);
  if (parts.includes('holders')) writer.addPart('holders', packHolders(holders));
  if (packedGraph !== null) writer.addPart('heapGraph', packedGraph);
}
