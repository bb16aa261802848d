// A heap as a graph, in columns.
import { type Blocks, NO_BLOCK } from './blocks.ts';
import type { NodeType, Step } from './walker.ts';

export interface Graph {
  blocks: Blocks;
  /** By block: the node that it is or is a part of, or 0. */
  ownerOfBlock: Int32Array;
  types: readonly NodeType[];
  steps: readonly Step[];

  nodeCount: number;
  /** These are by node. */
  type: Uint8Array;
  ownBytes: Int32Array;
  /** The block that it is, or else its first part, or else `NO_BLOCK`. */
  firstBlock: Int32Array;
  /** Its links end where the next node's begin. */
  firstLink: Int32Array;

  /** These are by link. A weak link's target is negative: the complement of a block's number. */
  target: Int32Array;
  step: Uint8Array;
  name: Int32Array;
}

export const typeOf = (graph: Graph, node: number): NodeType => graph.types[graph.type[node] as number] as NodeType;

/** Where a node was made, as `Blocks.site` gives it; -1 if it has no block. */
export function siteOf({ blocks, firstBlock }: Graph, node: number): number {
  const block = firstBlock[node] as number;
  return block === NO_BLOCK ? -1 : blocks.site(block);
}

export function describeNode(graph: Graph, node: number): ReturnType<Blocks['describeSite']> {
  const { blocks } = graph;
  const site = siteOf(graph, node);
  const { files, scriptFile } = blocks.heap;
  const { file, line, kind } =
    site < 0 ? { file: files.at(scriptFile), line: 0, kind: 'other' } : blocks.describeSite(site);
  return { kind: typeOf(graph, node).kind ?? kind, file, line };
}
