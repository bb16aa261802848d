// The two parts of a job's reports that come from its heap's graph. Users keep them, so a change needs a new version of
// the reports. They may have been on a disk, so nothing in them is taken on trust.
//
//   holders   `Holders`, as JSON
//   graph     header length, 4 bytes │ header: JSON, padded with spaces to 4 bytes │ nodes │ links
//
// Nodes and links are rows of little-endian unsigned 32-bit numbers. The first node is the root, and each node's links
// follow those of the node before it.
import { z } from 'zod';
import { UnreadableReports } from '../allocator/reports/open.ts';
import type { Holder, Holders } from './types.ts';

/** `name` indexes the header's strings. `id` is twice a block's serial plus one, and even for a node with no block. */
export const NODE_COLUMNS = ['name', 'id', 'bytes', 'links'] as const;
/** `label` is a `LINK_KIND`, and above its bits an index for an element, or else a string. `target` is a node's row. */
export const LINK_COLUMNS = ['label', 'target'] as const;
export const LINK_KIND = { named: 0, element: 1, hidden: 2, weak: 3 } as const;
export const LINK_KIND_BITS = 2;

const count = z.int().nonnegative();
const place = { file: z.string(), line: count, kind: z.string() };
const holder: z.ZodType<Holder> = z.object({
  path: z.string(),
  ...place,
  retainedBytes: count,
  objects: count,
  through: z.string().nullable(),
  alsoHeldBy: z.string().nullable(),
  get holds() {
    return z.array(holder);
  },
});
const holders: z.ZodType<Holders> = z.object({
  holders: z.array(holder),
  sites: z.array(z.object({ ...place, bytes: count, packets: count, path: z.string().nullable() })),
  currentBytes: count,
  garbageBytes: count,
  refusedBytes: count,
  truncated: z.boolean(),
});
const graphHeader = z.object({
  nodeCount: count,
  linkCount: count,
  truncated: z.boolean(),
  strings: z.array(z.string()),
});

export type GraphHeader = z.infer<typeof graphHeader>;

export interface PackedGraph extends GraphHeader {
  node(row: number, column: (typeof NODE_COLUMNS)[number]): number;
  link(row: number, column: (typeof LINK_COLUMNS)[number]): number;
}

function read<Value>(what: string, parse: () => Value): Value {
  try {
    return parse();
  } catch (cause) {
    throw new UnreadableReports(`The stored ${what} is damaged`, { cause });
  }
}

const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export const packHolders = (found: Holders): Uint8Array => Buffer.from(JSON.stringify(found));

/** Throws `UnreadableReports`. */
export function openHolders(bytes: Uint8Array): Holders {
  return read('list of holders', () => holders.parse(JSON.parse(bufferOf(bytes).toString())));
}

/** Rows are read as they are asked for. Throws `UnreadableReports`. */
export function openGraph(source: Uint8Array): PackedGraph {
  const bytes = bufferOf(source);
  return read('heap graph', () => {
    const nodesStart = 4 + bytes.readUInt32LE(0);
    const header = graphHeader.parse(JSON.parse(bytes.toString('utf8', 4, nodesStart)));
    const linksStart = nodesStart + 4 * NODE_COLUMNS.length * header.nodeCount;
    if (linksStart + 4 * LINK_COLUMNS.length * header.linkCount !== bytes.length) throw new RangeError('Wrong length');
    const table =
      <Column>(start: number, columns: readonly Column[]) =>
      (row: number, column: Column): number =>
        bytes.readUInt32LE(start + 4 * (row * columns.length + columns.indexOf(column)));
    return { ...header, node: table(nodesStart, NODE_COLUMNS), link: table(linksStart, LINK_COLUMNS) };
  });
}
