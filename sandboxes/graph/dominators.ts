// Immediate dominators, by Lengauer and Tarjan's algorithm with path compression. Weak links are left out.
import type { Budget } from './budget.ts';
import type { Graph } from './graph.ts';
import { NO_NODE, ROOT } from './walker.ts';

type Links = Pick<Graph, 'nodeCount' | 'firstLink' | 'target'>;

/** A depth-first search. Its numbers count from 1, so that 0 is none. */
interface Search {
  count: number;
  numberOfNode: Int32Array;
  /** These are by number. */
  nodeAt: Int32Array;
  parent: Int32Array;
}

function searchDepthFirst({ nodeCount, firstLink, target }: Links, budget: Budget): Search {
  const numberOfNode = new Int32Array(nodeCount);
  const nodeAt = new Int32Array(nodeCount + 1);
  const parent = new Int32Array(nodeCount + 1);
  const nextLink = firstLink.slice();
  let count = 1;
  numberOfNode[ROOT] = count;
  nodeAt[count] = ROOT;
  for (let current = count; current !== 0; ) {
    budget.spend();
    const node = nodeAt[current] as number;
    const end = firstLink[node + 1] as number;
    let link = nextLink[node] as number;
    while (link < end && ((target[link] as number) < 0 || numberOfNode[target[link] as number] !== 0)) link++;
    if (link === end) {
      current = parent[current] as number;
      continue;
    }
    nextLink[node] = link + 1;
    const child = target[link] as number;
    numberOfNode[child] = ++count;
    nodeAt[count] = child;
    parent[count] = current;
    current = count;
  }
  return { count, numberOfNode, nodeAt, parent };
}

/** By number: those of the nodes that link to it lie in `owners`, from `first` to the next number's. */
function reverse({ firstLink, target }: Links, search: Search, budget: Budget): Record<'first' | 'owners', Int32Array> {
  const { count, numberOfNode, nodeAt } = search;
  const first = new Int32Array(count + 2);
  const owners = new Int32Array(target.length);
  for (const isCounting of [true, false]) {
    for (let owner = 1; owner <= count; owner++) {
      budget.spend();
      const node = nodeAt[owner] as number;
      for (let link = firstLink[node] as number, end = firstLink[node + 1] as number; link < end; link++) {
        if ((target[link] as number) < 0) continue;
        const number = numberOfNode[target[link] as number] as number;
        if (isCounting) (first[number] as number)++;
        else owners[--(first[number] as number)] = owner;
      }
    }
    for (let number = 1; isCounting && number <= count + 1; number++)
      (first[number] as number) += first[number - 1] as number;
  }
  return { first, owners };
}

/** By node: the nearest one that every path to it goes through. `NO_NODE` for the root and the unreached. */
export function findDominators(graph: Links, budget: Budget): Int32Array {
  const search = searchDepthFirst(graph, budget);
  const { count, nodeAt, parent } = search;
  const { first, owners } = reverse(graph, search, budget);
  const column = (): Int32Array => new Int32Array(count + 1);
  const [semi, best, ancestor, dominator] = [column(), column(), column(), column()];
  const [bucket, nextInBucket, trail] = [column(), column(), column()];
  for (let number = 1; number <= count; number++) semi[number] = best[number] = number;

  /** Of the numbers from this one up to the root of its tree in the forest, the one with the least semidominator. */
  function evaluate(start: number): number {
    let depth = 0;
    for (let at = start; ancestor[ancestor[at] as number] !== 0; at = ancestor[at] as number) trail[depth++] = at;
    while (depth > 0) {
      const at = trail[--depth] as number;
      const above = ancestor[at] as number;
      const candidate = best[above] as number;
      if ((semi[candidate] as number) < (semi[best[at] as number] as number)) best[at] = candidate;
      ancestor[at] = ancestor[above] as number;
    }
    return best[start] as number;
  }

  for (let number = count; number > 1; number--) {
    let least = number;
    for (let at = first[number] as number, end = first[number + 1] as number; at < end; at++) {
      budget.spend();
      least = Math.min(least, semi[evaluate(owners[at] as number)] as number);
    }
    semi[number] = least;
    nextInBucket[number] = bucket[least] as number;
    bucket[least] = number;
    const above = parent[number] as number;
    ancestor[number] = above;
    for (let waiting = bucket[above] as number; waiting !== 0; waiting = nextInBucket[waiting] as number) {
      const candidate = evaluate(waiting);
      dominator[waiting] = (semi[candidate] as number) < (semi[waiting] as number) ? candidate : above;
    }
    bucket[above] = 0;
  }

  const byNode = new Int32Array(graph.nodeCount).fill(NO_NODE);
  for (let number = 2; number <= count; number++) {
    if (dominator[number] !== semi[number]) dominator[number] = dominator[dominator[number] as number] as number;
    byNode[nodeAt[number] as number] = nodeAt[dominator[number] as number] as number;
  }
  return byNode;
}

/** By node: its own bytes, and those of all below it in a tree. `order` has each node after its parent. */
export function sumUp(ownBytes: Int32Array, order: Int32Array, parent: Int32Array): Int32Array {
  const sums = ownBytes.slice(0, parent.length);
  for (let at = order.length - 1; at > 0; at--) {
    const node = order[at] as number;
    (sums[parent[node] as number] as number) += sums[node] as number;
  }
  return sums;
}
