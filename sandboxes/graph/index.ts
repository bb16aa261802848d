// Finds who holds a heap's memory: walks it, then works out paths, dominators and holders, all within a bound of time.
import type { Heap } from '../allocator/heap.ts';
import { Blocks } from './blocks.ts';
import { Budget, isFinished, type KeepAlive } from './budget.ts';
import { Builder } from './builder.ts';
import { findDominators } from './dominators.ts';
import type { Graph } from './graph.ts';
import { type Analysis, chooseHolders } from './holders.ts';
import { packGraph } from './pack-graph.ts';
import { Paths } from './paths.ts';
import { findShortestPaths } from './shortest-paths.ts';
import { findSites } from './sites.ts';
import type { Holders } from './types.ts';
import type { GraphBuilder } from './walker.ts';

/** The share of the time that the walk itself may take, so that what it has found can still be worked out. */
const WALK_SHARE = 0.4;

export interface Findings {
  holders: Holders;
  /** For `openGraph`. Null unless it was asked for, and there was time. */
  packedGraph: Uint8Array | null;
}

function gather(
  blocks: Blocks,
  walk: (graph: GraphBuilder) => void,
  budget: Budget,
  withGraph: boolean,
): [Graph, boolean] {
  const builder = new Builder(blocks, budget, withGraph);
  const isWhole = isFinished(() => {
    walk(builder);
    builder.follow();
  });
  return [builder.finish(), isWhole && blocks.isWhole];
}

export function findHolders(
  heap: Heap,
  walk: (graph: GraphBuilder) => void,
  { timeMs, withGraph, keepAlive }: { timeMs: number; withGraph: boolean; keepAlive?: KeepAlive },
): Findings {
  const budget = new Budget(WALK_SHARE * timeMs, keepAlive);
  const { currentBytes } = heap;
  const [graph, isWhole] = gather(new Blocks(heap), walk, budget, withGraph);
  budget.extend((1 - WALK_SHARE) * timeMs);
  const holders: Holders = { holders: [], sites: [], currentBytes, garbageBytes: 0, refusedBytes: 0, truncated: true };
  const findings: Findings = { holders, packedGraph: null };
  isFinished(() => {
    const shortest = findShortestPaths(graph, budget);
    const paths = new Paths(graph, shortest, budget);
    const analysis: Analysis = { ...shortest, graph, paths, dominator: findDominators(graph, budget) };
    holders.holders = chooseHolders(analysis, budget);
    const { sites, heldBytes } = findSites(analysis, budget);
    holders.sites = sites;
    // What a walk that was cut has not reached may well be held.
    if (isWhole) Object.assign(holders, { garbageBytes: currentBytes - heldBytes, truncated: false });
    if (withGraph) findings.packedGraph = packGraph(analysis, isWhole, budget);
  });
  return findings;
}
