// The part that knows no language, on graphs of plain blocks.
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Heap } from '../../sandboxes/allocator/heap.ts';
import { Budget } from '../../sandboxes/graph/budget.ts';
import { MAX_LINKS } from '../../sandboxes/graph/builder.ts';
import { findDominators } from '../../sandboxes/graph/dominators.ts';
import { findHolders } from '../../sandboxes/graph/index.ts';
import { MAX_PACKED_NODES } from '../../sandboxes/graph/pack-graph.ts';
import { openGraph, openHolders } from '../../sandboxes/graph/packed.ts';
import { type GraphBuilder, ROOT } from '../../sandboxes/graph/walker.ts';
import { explainHolders } from '../../src/reports/holders.ts';

const UNHURRIED = { timeMs: 600_000, withGraph: false };

function reached(links: number[][], without: number): Set<number> {
  const seen = new Set([ROOT]);
  for (const node of seen) for (const next of links[node] ?? []) if (next !== without) seen.add(next);
  return seen;
}

test('a node dominates exactly those that cannot be reached without it', () => {
  const graphs = fc.integer({ min: 2, max: 24 }).chain((count) => {
    const targets = fc.array(fc.integer({ min: 1, max: count - 1 }), { maxLength: 3 });
    return fc.array(targets, { minLength: count, maxLength: count });
  });
  const property = fc.property(graphs, (links) => {
    const firstLink = new Int32Array(links.length + 1);
    for (const [node, { length }] of links.entries()) firstLink[node + 1] = firstLink[node] + length;
    const graph = { nodeCount: links.length, firstLink, target: Int32Array.from(links.flat()) };
    const dominator = findDominators(graph, new Budget(Infinity));
    const all = [...reached(links, -1)].slice(1);
    for (const node of all) {
      const found: number[] = [];
      for (let above = dominator[node]; above !== ROOT; above = dominator[above]) found.push(above);
      expect(new Set(found)).toEqual(
        new Set(all.filter((other) => other !== node && !reached(links, other).has(node))),
      );
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

/** A list of cells of 8 bytes, each of which points to the next. */
function listOf(length: number) {
  const heap = new Heap(['cell']);
  heap.format(new WebAssembly.Memory({ initial: 1 }), 64, 8);
  let head = 0;
  for (let count = 0; count < length; count++) {
    const cell = heap.allocate(8, 0);
    heap.layout.words[cell >> 2] = head;
    head = cell;
  }
  const walk = (graph: GraphBuilder): void => {
    const next = graph.defineStep({ spell: (owner) => (owner === '' ? 'list' : `${owner}.next`) });
    const cell: number = graph.defineType({
      visit: (node, address) => graph.link(node, graph.block(graph.word(address), cell), next),
    });
    graph.link(ROOT, graph.block(head, cell), next, 1);
  };
  return { heap, walk };
}

test('a very long list is one holder, and its snapshot is cut without losing a byte', () => {
  const length = MAX_PACKED_NODES + 1000;
  const { heap, walk } = listOf(length);
  const { holders, packedGraph } = findHolders(heap, walk, { ...UNHURRIED, withGraph: true });
  expect(holders).toMatchObject({
    holders: [{ path: 'list', retainedBytes: 8 * length, objects: length }],
    truncated: false,
  });
  const graph = openGraph(packedGraph as Uint8Array);
  expect(graph).toMatchObject({ nodeCount: MAX_PACKED_NODES, truncated: true });
  expect(graph.node(MAX_PACKED_NODES - 1, 'bytes')).toBe(8 * 1002);
});

test('a walk with too many links says that it was cut, and calls nothing garbage', () => {
  const { heap, walk } = listOf(100);
  heap.allocate(200, 0);
  const { holders } = findHolders(
    heap,
    (graph) => {
      walk(graph);
      graph.follow();
      const [one, other, target] = [0, 1, 2].map(() => graph.fresh(0, 0));
      for (let count = 0; count <= MAX_LINKS; count++) graph.link(count % 2 === 0 ? one : other, target);
    },
    UNHURRIED,
  );
  expect(holders).toMatchObject({ garbageBytes: 0, truncated: true });
  expect(explainHolders(holders)).toBe('`list` holds at least 80%, through `list.next`.');
});

test('a walk that would never end is cut', () => {
  const endless = (graph: GraphBuilder): void => {
    for (;;) graph.spend();
  };
  const { holders } = findHolders(listOf(1).heap, endless, { timeMs: 10, withGraph: false });
  expect(explainHolders(holders)).toBe('The heap could not be walked within its bounds.');
});

test('a walk shows signs of life, is not charged for giving way, and can be ended', () => {
  const { heap, walk } = listOf(20_000);
  const keepAlive = vi.fn((): number | null => 600_000);
  const options = { timeMs: 0, withGraph: false, keepAlive };
  expect(findHolders(heap, walk, options).holders.truncated).toBe(false);
  keepAlive.mockReturnValue(null).mockClear();
  expect(findHolders(heap, walk, { ...UNHURRIED, keepAlive }).holders.truncated).toBe(true);
  expect(keepAlive).toHaveBeenCalledTimes(2);
});

test('stored parts that are damaged are refused', () => {
  const { heap, walk } = listOf(3);
  const packed = findHolders(heap, walk, { ...UNHURRIED, withGraph: true }).packedGraph as Uint8Array;
  expect(() => openGraph(packed.subarray(0, -4))).toThrow('The stored heap graph is damaged');
  expect(() => openHolders(Buffer.from('{"holders":1}'))).toThrow('The stored list of holders is damaged');
});
