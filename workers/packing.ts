// Tasks as they cross between threads. Structured clone and JSON spend most of their time on the names of fields, so
// tasks cross as flat rows, with null for an empty list.
import { DEFAULT_DEBUG } from '../sandboxes/allocator/types.ts';
import type { Task } from './protocol.ts';

export type PackedTask = ReturnType<typeof packTask>;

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
    unlessEmpty(script.files),
    unlessEmpty(script.env),
    unlessEmpty(script.returnFiles),
  ] as const;
}

export function unpackTask(row: PackedTask): Task {
  return {
    language: row[0],
    script: {
      name: row[1],
      source: row[2],
      modules: row[3] ?? [],
      files: row[13] ?? [],
      env: row[14] ?? [],
      returnFiles: row[15] ?? [],
      inputJson: row[4],
      stdin: row[5],
      args: row[6] ?? [],
      seed: row[7],
      limits: { memoryBytes: row[8], timeMs: row[9], steps: row[10], outputBytes: row[11] },
      debug: row[12] ?? DEFAULT_DEBUG,
    },
  };
}

/** A message carries a view's whole buffer, and a shared one holds other jobs' bytes. */
export function withOwnBuffer(bytes: Uint8Array): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}
