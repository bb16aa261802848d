// A breadth-first search from the root, in which a hidden link has no length.
import type { Budget } from './budget.ts';
import type { Graph } from './graph.ts';
import { HIDDEN, NO_NODE, ROOT } from './walker.ts';

export interface ShortestPaths {
  /** The nodes that the root leads to, nearest first. Each comes after all that dominate it. */
  order: Int32Array;
  /** By node: the one before it on its path, and the link from there. Both are -1 for the root and the unreached. */
  parent: Int32Array;
  link: Int32Array;
}

export function findShortestPaths({ nodeCount, firstLink, target, step }: Graph, budget: Budget): ShortestPaths {
  const order = new Int32Array(nodeCount);
  const parent = new Int32Array(nodeCount).fill(NO_NODE);
  const link = new Int32Array(nodeCount).fill(-1);
  let count = 1;
  order[0] = ROOT;

  function reachFrom(owner: number, isHidden: boolean): void {
    budget.spend();
    for (let at = firstLink[owner] as number, end = firstLink[owner + 1] as number; at < end; at++) {
      const node = target[at] as number;
      if (node < 0 || (step[at] === HIDDEN) !== isHidden || link[node] !== -1) continue;
      parent[node] = owner;
      link[node] = at;
      order[count++] = node;
    }
  }

  for (let start = 0; start < count; ) {
    for (let at = start; at < count; at++) reachFrom(order[at] as number, true);
    const end = count;
    for (let at = start; at < end; at++) reachFrom(order[at] as number, false);
    start = end;
  }
  return { order: order.subarray(0, count), parent, link };
}
