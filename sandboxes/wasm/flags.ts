// The V8 flags that the interpreters run best with. They are the process's, so they hold for any module compiled later.
// V8 promises nothing about a flag that is set at run time, and a wrong one aborts the process. So on a version newer
// than those that we have run, a child process tries them first.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { setFlagsFromString } from 'node:v8';

/** Node 26's. */
const NEWEST_TRIED = { major: 14, minor: 6 };
const TRIAL_TIMEOUT_MS = 30_000;
const TRIAL = `
  const [path, ...flags] = process.argv.slice(1);
  for (const flag of flags) require('node:v8').setFlagsFromString(flag);
  new WebAssembly.Module(require('node:fs').readFileSync(path));`;

function compareVersion(version: string, { major, minor }: typeof NEWEST_TRIED): number {
  const [itsMajor = 0, itsMinor = 0] = version.split('.').map(Number);
  return itsMajor - major || itsMinor - minor;
}

export function flagsFor(version: string): string[] {
  const isNode24OrLater = compareVersion(version, { major: 13, minor: 6 }) >= 0;
  return [
    // V8 would start in its baseline compiler and cannot replace a function while it runs, and an interpreter's main
    // loop runs for a whole job.
    ...['--no-liftoff', '--no-wasm-lazy-compilation'],
    // Deoptimization needs the baseline compiler, and V8 aborts without it. Older versions have none, and instead need a
    // flag to read the meter's hints, which keep its spills out of the loops.
    isNode24OrLater ? '--no-wasm-deopt' : '--experimental-wasm-branch-hinting',
    // The interpreters spend up to half their time in the allocator, and this lets its common path be one function.
    '--max-inlined-bytecode-size-cumulative=2500',
  ];
}

/** Whether this Node knows all the flags, and compiles the module at `path` with them. */
export async function survivesTrial(flags: readonly string[], path: string): Promise<boolean> {
  const env = { ...process.env, NODE_OPTIONS: '' };
  const args = ['--eval', TRIAL, '--', path, ...flags];
  return promisify(execFile)(process.execPath, args, { env, timeout: TRIAL_TIMEOUT_MS }).then(
    // V8 only complains of a flag that it does not know.
    ({ stderr }) => stderr === '',
    () => false,
  );
}

async function trySetting(path: string): Promise<void> {
  const { v8 } = process.versions;
  const flags = flagsFor(v8);
  if (compareVersion(v8, NEWEST_TRIED) <= 0 || (await survivesTrial(flags, path))) {
    for (const flag of flags) setFlagsFromString(flag);
  } else {
    process.emitWarning(`Guardzone cannot tune V8 ${v8}, so the first long jobs will run more slowly.`);
  }
}

let setting: Promise<void> | null = null;

/** Once for the process. `path` is a module that is about to be compiled. */
export function setFlags(path: string): Promise<void> {
  setting ??= trySetting(path);
  return setting;
}
