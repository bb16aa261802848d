// The two parts of a job's reports that come from its heap's graph. Users keep them, so a change needs a new version of
// the reports.
//
//   holders   `Holders`, as JSON
//   graph     header length, 4 bytes │ header: JSON, padded with spaces to 4 bytes │ nodes │ links
//
// Nodes and links are rows of little-endian unsigned 32-bit numbers. The first node is the root, and each node's links
// follow those of the node before it.
import type { Holders } from './types.ts';

/** `name` indexes the header's strings. `id` is twice a block's serial plus one, and even for a node with no block. */
export const NODE_COLUMNS = ['name', 'id', 'bytes', 'links'] as const;
/** `label` is a `LINK_KIND`, and above its bits an index for an element, or else a string. `target` is a node's row. */
export const LINK_COLUMNS = ['label', 'target'] as const;
export const LINK_KIND = { named: 0, element: 1, hidden: 2, weak: 3 } as const;
export const LINK_KIND_BITS = 2;

export interface GraphHeader {
  nodeCount: number;
  linkCount: number;
  truncated: boolean;
  strings: string[];
}

export const packHolders = (found: Holders): Uint8Array => Buffer.from(JSON.stringify(found));
