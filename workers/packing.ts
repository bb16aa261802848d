// Tasks and results as they cross between threads. Structured clone spends most of its time on the names of fields and
// on buffers, so they cross as rows, and the reports of a bundle share one buffer.
import { DEFAULT_DEBUG } from '../sandboxes/allocator/types.ts';
import type { Result, Task } from './protocol.ts';

export type PackedTask = ReturnType<typeof packTask>;

export interface PackedResults {
  rows: ReturnType<typeof packResult>[];
  reports: Uint8Array;
}

export function packTask({ language, script }: Task) {
  const { name, source, modules, inputJson, stdin, args, seed, limits } = script;
  const { memoryBytes, timeMs, steps, outputBytes } = limits;
  const debug = script.debug === DEFAULT_DEBUG ? null : script.debug;
  return [
    language,
    name,
    source,
    modules,
    inputJson,
    stdin,
    args,
    seed,
    memoryBytes,
    timeMs,
    steps,
    outputBytes,
    debug,
  ] as const;
}

export function unpackTask(row: PackedTask): Task {
  const [
    language,
    name,
    source,
    modules,
    inputJson,
    stdin,
    args,
    seed,
    memoryBytes,
    timeMs,
    steps,
    outputBytes,
    debug,
  ] = row;
  const limits = { memoryBytes, timeMs, steps, outputBytes };
  return {
    language,
    script: { name, source, modules, inputJson, stdin, args, seed, limits, debug: debug ?? DEFAULT_DEBUG },
  };
}

function packResult({ status, outputJson, exitCode, warnings, error, memory, runMs, steps, reports }: Result) {
  const figures = [
    memory.totalMallocs,
    memory.totalFrees,
    memory.currentPackets,
    memory.currentBytes,
    memory.maximumPackets,
    memory.maximumBytes,
    memory.refusals,
    memory.baselineBytes,
    memory.footprintBytes,
  ] as const;
  return [status, outputJson, exitCode, warnings, error, figures, runMs, steps, reports?.length ?? 0] as const;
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

export function unpackResults(packed: PackedResults): Result[] {
  let end = 0;
  return packed.rows.map(([status, outputJson, exitCode, warnings, error, figures, runMs, steps, reportBytes]) => {
    const memory = {
      totalMallocs: figures[0],
      totalFrees: figures[1],
      currentPackets: figures[2],
      currentBytes: figures[3],
      maximumPackets: figures[4],
      maximumBytes: figures[5],
      refusals: figures[6],
      baselineBytes: figures[7],
      footprintBytes: figures[8],
    };
    end += reportBytes;
    const reports = packed.reports.subarray(end - reportBytes, end);
    return { status, outputJson, exitCode, warnings, error, memory, runMs, steps, reports };
  });
}
