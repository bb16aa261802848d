// Reads the parts that `format.ts` describes. They may have been on a disk, so nothing in them is taken on trust.
import { z } from 'zod';
import { UnreadableReports } from '../allocator/reports/open.ts';
import { type GraphHeader, LINK_COLUMNS, NODE_COLUMNS } from './format.ts';
import type { Holder, Holders } from './types.ts';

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
const graphHeader: z.ZodType<GraphHeader> = z.object({
  nodeCount: count,
  linkCount: count,
  truncated: z.boolean(),
  strings: z.array(z.string()),
});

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
