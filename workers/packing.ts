// Tasks and results as they cross between threads. Structured clone spends most of its time on the names of fields, on
// objects and on buffers, so they cross as flat rows, with null for an empty list, and the reports of a bundle share one
// buffer.
import { DEFAULT_DEBUG } from '../sandboxes/allocator/types.ts';
import type { Result, Task } from './protocol.ts';

export type PackedTask = ReturnType<typeof packTask>;

export interface PackedResults {
  rows: ReturnType<typeof packResult>[];
  reports: Uint8Array;
}

const unlessEmpty = <List extends readonly unknown[]>(list: List): List | null => (list.length === 0 ? null : list);

export function packTask({ language, script }: Task) {
  const { name, source, modules, inputJson, stdin, args, seed, limits } = script;
  const { memoryBytes, timeMs, steps, outputBytes } = limits;
  const debug = script.debug === DEFAULT_DEBUG ? null : script.debug;
  return [
    language,
    name,
    source,
    unlessEmpty(modules),
    inputJson,
    stdin,
    unlessEmpty(args),
    seed,
    memoryBytes,
    timeMs,
    steps,
    outputBytes,
    debug,
  ] as const;
}

export function unpackTask(row: PackedTask): Task {
  return {
    language: row[0],
    script: {
      name: row[1],
      source: row[2],
      modules: row[3] ?? [],
      inputJson: row[4],
      stdin: row[5],
      args: row[6] ?? [],
      seed: row[7],
      limits: { memoryBytes: row[8], timeMs: row[9], steps: row[10], outputBytes: row[11] },
      debug: row[12] ?? DEFAULT_DEBUG,
    },
  };
}

function packResult({ status, outputJson, exitCode, warnings, error, memory, runMs, steps, reports }: Result) {
  return [
    status,
    outputJson,
    exitCode,
    unlessEmpty(warnings),
    error,
    memory.totalMallocs,
    memory.totalFrees,
    memory.currentPackets,
    memory.currentBytes,
    memory.maximumPackets,
    memory.maximumBytes,
    memory.refusals,
    memory.baselineBytes,
    memory.footprintBytes,
    runMs,
    steps,
    reports?.length ?? 0,
  ] as const;
}

function unpackResult(row: ReturnType<typeof packResult>, reports: Uint8Array, start: number): Result {
  return {
    status: row[0],
    outputJson: row[1],
    exitCode: row[2],
    warnings: row[3] ?? [],
    error: row[4],
    memory: {
      totalMallocs: row[5],
      totalFrees: row[6],
      currentPackets: row[7],
      currentBytes: row[8],
      maximumPackets: row[9],
      maximumBytes: row[10],
      refusals: row[11],
      baselineBytes: row[12],
      footprintBytes: row[13],
    },
    runMs: row[14],
    steps: row[15],
    reports: reports.subarray(start, start + row[16]),
  };
}

/** A message carries a view's whole buffer, and a shared one holds other jobs' bytes. */
export function withOwnBuffer(bytes: Uint8Array): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}

/** `reports` owns its whole buffer. */
export function packResults(results: Result[]): PackedResults {
  const parts = results.map(({ reports }) => reports ?? new Uint8Array(0));
  const rows = results.map(packResult);
  if (parts.length === 1) return { rows, reports: withOwnBuffer(parts[0] as Uint8Array) };
  const reports = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let end = 0;
  for (const part of parts) {
    reports.set(part, end);
    end += part.length;
  }
  return { rows, reports };
}

export function unpackResults({ rows, reports }: PackedResults): Result[] {
  let end = 0;
  return rows.map((row) => {
    const result = unpackResult(row, reports, end);
    end += result.reports?.length ?? 0;
    return result;
  });
}
