// Compiles and links a C program on all cores. Object files are cached, so a change recompiles only what it reaches.
import { availableParallelism, totalmem } from 'node:os';
import { type Cache, keyOf } from './cache.ts';
import type { Progress } from './progress.ts';

const BYTES_PER_COMPILER = 2 ** 30;

export interface Unit {
  /** Compiled as one: starting the compiler costs more than a small file does. */
  sources: string[];
  flags: string[];
  /** Headers that it cannot include, so that a change to one does not recompile it. */
  unseen?: readonly string[];
}

export interface Program {
  /** Any that is not a source of some unit may be included by all of them. */
  files: ReadonlyMap<string, Buffer>;
  units: readonly Unit[];
  /** Only the part that a job reaches is ever touched. */
  stackBytes: number;
  /** Functions and variables, beside those that the C marks for export. */
  exports?: readonly string[];
}

function linkFlags({ stackBytes, exports = [] }: Program): string[] {
  const options = ['--fatal-warnings', '--error-limit=0', '--strip-debug', '--keep-section=name'];
  // With the stack first, overflowing it traps, and cannot overwrite the data.
  options.push('--stack-first', `-z,stack-size=${stackBytes}`);
  for (const name of ['__heap_base', '__stack_pointer', ...exports]) options.push(`--export=${name}`);
  return ['-mexec-model=reactor', ...options.map((option) => `-Wl,${option}`)];
}

export class Compiler {
  readonly #version: string;
  readonly #cache: Cache;
  readonly #progress: Progress;

  constructor(version: string, cache: Cache, progress: Progress) {
    this.#version = version;
    this.#cache = cache;
    this.#progress = progress;
  }

  /** A module whose functions have their names. */
  async link(program: Program): Promise<Uint8Array> {
    const { files } = program;
    const contents = (paths: string[]): (string | Buffer)[] => paths.flatMap((path) => [path, files.get(path) ?? '']);
    const weight = (unit: Unit): number => unit.sources.reduce((sum, path) => sum + (files.get(path)?.length ?? 0), 0);
    const units = program.units.toSorted((a, b) => weight(b) - weight(a));
    const compiled = new Set(units.flatMap((unit) => unit.sources));
    const includable = [...files.keys()].filter((path) => !compiled.has(path));
    const nameOf = ({ sources, flags, unseen = [] }: Unit): string => {
      const headers = keyOf(contents(includable.filter((path) => !unseen.includes(path))));
      return `objects/${keyOf([this.#version, headers, ...flags, ...contents(sources)])}.o`;
    };

    // A build that is fresh never comes here, and need not load it.
    const { Piscina } = await import('piscina');
    const pool = new Piscina({
      filename: new URL('compile-worker.js', import.meta.url).href,
      workerData: files,
      minThreads: 0,
      maxThreads: Math.max(1, Math.min(availableParallelism(), Math.floor(totalmem() / BYTES_PER_COMPILER))),
      idleTimeout: 60_000,
    });
    try {
      const names = units.map(nameOf);
      const cached = await Promise.all(names.map((name) => this.#cache.get(name)));
      const advance = this.#progress.begin(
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
            await this.#cache.put(names[index] as string, object);
          }
          advance(weight(unit));
          return [`${index}.o`, object];
        }),
      );
      this.#progress.say('linking');
      const args = [...linkFlags(program), ...objects.map(([name]) => name)];
      return await pool.run({ args, files: new Map(objects) });
    } finally {
      await pool.destroy();
    }
  }
}
