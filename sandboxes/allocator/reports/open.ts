// Reads the bytes that `format.ts` describes. They may have been on a disk, so nothing in them is taken on trust.
import { z } from 'zod';
import type { Block, Frame, LeakedBlock, LineCost, Profile, Reports, Rows, TraceEvent } from '../types.ts';
import {
  COLUMNS,
  type Header,
  LEAK_PREVIEW_BYTES,
  MAGIC,
  PART_NAMES,
  PREAMBLE_BYTES,
  padded,
  TABLE_COUNTS,
  TABLE_NAMES,
  type TableName,
  VERSION,
} from './format.ts';

const count = z.int().nonnegative();
const names = z.array(z.string());
const usageSchema = z.object({ bytes: count, packets: count });
const flag = z.literal(true).optional();
const headerSchema: z.ZodType<Header> = z.object({
  rows: z.array(count),
  files: names,
  kinds: names,
  tags: names.optional(),
  functions: names.optional(),
  dump: z
    .object({
      currentBytes: count,
      currentPackets: count,
      baseline: usageSchema,
      truncated: z.boolean(),
      stacksTruncated: z.boolean(),
    })
    .optional(),
  trace: z.object({ dropped: count }).optional(),
  leaks: z
    .object({ allocations: count, largestBytes: count, totalBytes: count, unfreedBytes: count, truncated: z.boolean() })
    .optional(),
  timeline: z.array(z.tuple([z.number(), count, count])).optional(),
  profile: z.object({ steps: count, allocated: usageSchema.optional(), hasStacks: flag, truncated: flag }).optional(),
  parts: z.partialRecord(z.enum(PART_NAMES), count).optional(),
});

/** The bytes are not reports that this version can read. */
export class UnreadableReports extends Error {}

type Row<Name extends TableName> = (column: (typeof COLUMNS)[Name][number]) => number;

function readHeader(bytes: Buffer): { header: Header; tablesStart: number } {
  if (bytes.length < PREAMBLE_BYTES || MAGIC.some((byte, index) => bytes[index] !== byte)) {
    throw new UnreadableReports('These bytes are not memory reports');
  }
  const version = bytes[MAGIC.length] as number;
  if (TABLE_COUNTS[version] === undefined) {
    throw new UnreadableReports(
      `The memory reports have format ${version}; this Guardzone reads formats up to ${VERSION}`,
    );
  }
  const tablesStart = PREAMBLE_BYTES + bytes.readUInt32LE(4);
  try {
    const header = headerSchema.parse(JSON.parse(bytes.toString('utf8', PREAMBLE_BYTES, tablesStart)));
    if (header.rows.length !== TABLE_COUNTS[version]) throw new RangeError(`It counts ${header.rows.length} tables`);
    return { header, tablesStart };
  } catch (cause) {
    throw new UnreadableReports('The header of the memory reports is damaged', { cause });
  }
}

/** Only the header is read now; rows are decoded as they are asked for. Throws `UnreadableReports`. */
export function openReports(source: Uint8Array): Reports {
  const bytes = Buffer.from(source.buffer, source.byteOffset, source.length);
  const { header, tablesStart } = readHeader(bytes);
  const starts: number[] = [];
  let end = tablesStart;
  for (const [index, name] of TABLE_NAMES.entries()) {
    starts.push(end);
    end += 4 * COLUMNS[name].length * (header.rows[index] ?? 0);
  }
  const [holders = null, heapGraph = null] = PART_NAMES.map((name) => {
    const [start, length] = [end, header.parts?.[name]];
    end += padded(length ?? 0);
    return length === undefined ? null : bytes.subarray(start, start + length);
  });
  if (end !== bytes.length) {
    throw new UnreadableReports(`The memory reports have ${bytes.length} bytes, where their header says ${end}`);
  }

  function table<Name extends TableName, Value>(name: Name, decode: (row: Row<Name>) => Value): Rows<Value> {
    const columns: readonly string[] = COLUMNS[name];
    const start = starts[TABLE_NAMES.indexOf(name)] ?? 0;
    const length = header.rows[TABLE_NAMES.indexOf(name)] ?? 0;
    const at = (index: number): Value => {
      if (!(index >= 0 && index < length)) throw new RangeError(`The ${name} table has no row ${index}`);
      return decode((column) => bytes.readUInt32LE(start + 4 * (index * columns.length + columns.indexOf(column))));
    };
    return {
      length,
      at,
      *[Symbol.iterator]() {
        for (let index = 0; index < length; index++) yield at(index);
      },
    };
  }

  const file = (number: number): string => header.files[number] ?? '?';
  const kind = (number: number): string => header.kinds[number] ?? '?';
  const frames = table('frames', (row) => ({
    function: header.functions?.[row('function')] ?? '?',
    file: file(row('file')),
    line: row('line'),
  }));
  const stacks = table('stacks', (row) => {
    const first = row('firstFrame');
    const length = Math.min(row('depth'), frames.length - first);
    return Array.from({ length }, (_, depth) => frames.at(first + depth));
  });
  const stack = (number: number): Frame[] => (number > 0 && number <= stacks.length ? stacks.at(number - 1) : []);

  function block(row: (column: (typeof COLUMNS.blocks)[number]) => number): Block {
    const start = row('start');
    const size = row('size');
    const decoded: Block = {
      serial: row('serialHigh') * 2 ** 32 + row('serial'),
      start,
      end: start + size - 1,
      size,
      kind: kind(row('kind')),
      file: file(row('file')),
      line: row('line'),
      tag: row('tag') === 0 ? null : (header.tags?.[row('tag') - 1] ?? null),
    };
    if (header.functions) decoded.stack = stack(row('stack'));
    return decoded;
  }

  function leak(row: Row<'leaks'>): LeakedBlock {
    const preview = Buffer.alloc(LEAK_PREVIEW_BYTES);
    for (const word of [0, 1, 2, 3] as const) preview.writeUInt32LE(row(`preview${word}`), 4 * word);
    return { ...block(row), firstBytes: preview.toString('hex', 0, Math.min(LEAK_PREVIEW_BYTES, row('size'))) };
  }

  const event = (row: Row<'trace'>): TraceEvent => ({
    op: row('isFree') ? 'ckfree' : 'ckalloc',
    serial: row('serialHigh') * 2 ** 32 + row('serial'),
    address: row('address'),
    size: row('size'),
    file: file(row('file')),
    line: row('line'),
  });

  const usage = (row: (column: 'kind' | 'bytes' | 'packets') => number) => ({
    kind: kind(row('kind')),
    bytes: row('bytes'),
    packets: row('packets'),
  });

  const cost = (row: (column: (typeof COLUMNS.lineCosts)[number]) => number): LineCost => ({
    file: file(row('file')),
    line: row('line'),
    steps: row('stepsHigh') * 2 ** 32 + row('steps'),
    allocatedBytes: row('bytesHigh') * 2 ** 32 + row('bytes'),
    allocations: row('allocationsHigh') * 2 ** 32 + row('allocations'),
  });

  const profile = ({ steps, allocated, hasStacks, truncated }: NonNullable<Header['profile']>): Profile => ({
    steps,
    allocatedBytes: allocated?.bytes ?? 0,
    allocations: allocated?.packets ?? 0,
    hasAllocations: allocated !== undefined,
    truncated: truncated ?? false,
    lines: table('lineCosts', cost),
    stacks: hasStacks ? table('stackCosts', (row) => ({ ...cost(row), stack: stack(row('stack')) })) : null,
  });

  return {
    dump: header.dump
      ? {
          ...header.dump,
          sites: table('sites', (row) => ({ file: file(row('file')), line: row('line'), ...usage(row) })),
          blocks: table('blocks', block),
          stacks: table('stackUsage', (row) => ({ stack: stack(row('stack')), ...usage(row) })),
        }
      : null,
    trace: header.trace ? { ...header.trace, events: table('trace', event) } : null,
    leaks: header.leaks ? { ...header.leaks, unfreed: table('leaks', leak) } : null,
    timeline: header.timeline?.map(([ms, bytes, packets]) => ({ ms, bytes, packets })) ?? null,
    profile: header.profile ? profile(header.profile) : null,
    holders,
    heapGraph,
  };
}
