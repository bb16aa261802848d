// Compiles and links Tcl on all cores. Object files are cached, so a change to the glue recompiles only the glue.
import { availableParallelism, totalmem } from 'node:os';
import { Piscina } from 'piscina';
import { type Cache, keyOf } from './cache.ts';
import type { Progress } from './progress.ts';
import { EMPTY_HEADERS, listUnits, type Unit } from './units.ts';

/** What Linux gives tclsh. Only the part that a job reaches is ever touched. */
const STACK_BYTES = 8 * 2 ** 20;
const BYTES_PER_COMPILER = 2 ** 30;

const LINK_FLAGS = [
  ...[
    '-mexec-model=reactor',
    '-Wl,--fatal-warnings',
    '-Wl,--error-limit=0',
    '-Wl,--strip-debug',
    '-Wl,--keep-section=name',
    '-Wl,--export=__heap_base',
  ],
  // With the stack first, overflowing it traps, and cannot overwrite the data.
  ...['-Wl,--stack-first', `-Wl,-z,stack-size=${STACK_BYTES}`, '-Wl,--export=__stack_pointer'],
];

export async function compile(
  sources: ReadonlyMap<string, Buffer>,
  compilerVersion: string,
  cache: Cache,
  progress: Progress,
): Promise<Uint8Array> {
  const files = new Map([...sources, ...EMPTY_HEADERS.map((name) => [`empty/${name}`, Buffer.alloc(0)] as const)]);
  const units = listUnits(files);
  const contents = (paths: string[]): (string | Buffer)[] => paths.flatMap((path) => [path, files.get(path) ?? '']);
  const weight = (unit: Unit): number => unit.sources.reduce((sum, path) => sum + (files.get(path)?.length ?? 0), 0);
  // Any file that is not a unit may be included by one, but Tcl's units cannot see the glue's private header.
  const compiled = new Set(units.flatMap((unit) => unit.sources));
  const includable = [...files.keys()].filter((path) => !compiled.has(path));
  const keyForTcl = keyOf(contents(includable.filter((path) => path !== 'glue/glue.h')));
  const keyForGlue = keyOf(contents(includable));

  const threads = Math.max(1, Math.min(availableParallelism(), Math.floor(totalmem() / BYTES_PER_COMPILER)));
  const pool = new Piscina({
    filename: new URL('compile-worker.js', import.meta.url).href,
    workerData: files,
    minThreads: 0,
    maxThreads: threads,
    idleTimeout: 60_000,
  });
  try {
    units.sort((a, b) => weight(b) - weight(a));
    const names = units.map(({ sources, flags }) => {
      const headers = sources[0]?.startsWith('glue/') ? keyForGlue : keyForTcl;
      return `objects/${keyOf([compilerVersion, headers, ...flags, ...contents(sources)])}.o`;
    });
    const cached = await Promise.all(names.map((name) => cache.get(name)));
    const advance = progress.begin(
      'compiling',
      units.reduce((sum, unit) => sum + weight(unit), 0),
    );
    const objects = await Promise.all(
      units.map(async (unit, index): Promise<[string, Uint8Array]> => {
        let object: Uint8Array | null | undefined = cached[index];
        if (!object) {
          const whole = Buffer.from(unit.sources.map((path) => `#include "${path}"\n`).join(''));
          const task = { args: [...unit.flags, '-c', 'unit.c'], files: new Map([['unit.c', whole]]) };
          object = (await pool.run(task)) as Uint8Array;
          await cache.put(names[index] as string, object);
        }
        advance(weight(unit));
        return [`${index}.o`, object];
      }),
    );
    progress.say('linking');
    return await pool.run({ args: [...LINK_FLAGS, ...objects.map(([name]) => name)], files: new Map(objects) });
  } finally {
    await pool.destroy();
  }
}
