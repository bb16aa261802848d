// Runs Lua's own test files in the sandbox. A failure would hide all that follows it, so the file is run again without
// the section that failed. Every section that fails must need something that the sandbox refuses by design.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { lua54 } from '../../../sandboxes/lua54/index.ts';
import { packagePath } from '../../../sandboxes/paths.ts';
import { bootSandbox, type Run } from '../../sandbox.ts';
import { type LeftOut, Sections } from './sections.ts';

const VARIABLE = 'GUARDZONE_LUA_TESTS';
const LIMITS = { memoryBytes: 400 * 2 ** 20, timeMs: 120_000 };
/** The suite's runner and its helpers; a file that fills the memory, which that runner leaves out too. */
const NOT_TESTS = ['all.lua', 'bwcoercion.lua', 'tracegc.lua', 'heavy.lua'];
/** They test the `lua` command, or skip themselves without the C test library. */
const NOT_FOR_A_SANDBOX = ['main.lua', 'api.lua', 'code.lua'];

const DRIVER = packagePath('scripts/conformance/lua/driver.lua');

interface Failure {
  line?: number;
  message: string;
}

function readFolder(folder: string): Record<string, Buffer> {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  const files = paths.filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(files.map((path) => [path, readFileSync(join(folder, path))]));
}

function runFile(
  run: Run,
  suite: Record<string, Buffer>,
  name: string,
): { count: number; failures: (Failure & LeftOut)[] } {
  const source = suite[name];
  if (source === undefined) throw new Error(`Lua's suite has no ${name}`);
  const sections = new Sections(source.toString('latin1'));
  const compiles = (text: string): boolean =>
    run('return loadfile() ~= nil', { stdin: Buffer.from(text, 'latin1'), limits: LIMITS }).resultJson === 'true';
  const failures: (Failure & LeftOut)[] = [];
  for (;;) {
    const files = { ...suite, [name]: Buffer.from(sections.source(), 'latin1') };
    const options = { name: 'driver', args: [name], files, env: { PATH: '/bin' }, limits: LIMITS };
    const { error, resultJson } = run(readFileSync(DRIVER), options);
    const failure: Failure | null = error ?? JSON.parse(resultJson);
    if (failure === null) return { count: sections.count, failures };
    // A job that was stopped, or a failure with no line, fails the whole file.
    const leftOut = error === null ? sections.leaveOut(failure.line ?? 0, compiles) : null;
    if (leftOut === null)
      return { count: sections.count, failures: [{ ...failure, sections: sections.count, need: undefined }] };
    failures.push({ ...failure, ...leftOut });
  }
}

export async function compareLua(asked: readonly string[]): Promise<boolean> {
  const folder = process.env[VARIABLE];
  if (!folder) {
    console.error(`Lua's tests were not run: set ${VARIABLE} to the folder testes/ of lua/lua, branch v5.4.`);
    return asked.length === 0;
  }
  const suite = readFolder(folder);
  const all = Object.keys(suite).filter((name) => /^\w+\.lua$/.test(name) && !NOT_TESTS.includes(name));
  const names = asked.map((name) => name.replace(/(\.lua)?$/, '.lua'));
  if (asked.length === 0) names.push(...all.filter((name) => !NOT_FOR_A_SANDBOX.includes(name)).sort());
  if (names.length === 0) throw new Error(`${VARIABLE} names a folder with no test files`);
  const run = await bootSandbox(lua54);
  const needs = new Map<string, number>();
  let passed = 0;
  for (const name of names) {
    const { count, failures } = runFile(run, suite, name);
    const passing = failures.reduce((left, { sections }) => left - sections, count);
    passed += passing;
    console.log(`${name.padEnd(16)} ${passing} of ${count} sections pass`);
    for (const { line, message, need, sections } of failures) {
      console.log(`  line ${line} ${need === undefined ? `FAILS: ${message}` : `needs ${need}`}`);
      needs.set(need ?? '', (needs.get(need ?? '') ?? 0) + sections);
    }
  }
  const needed = [...needs].filter(([need]) => need !== '').map(([need, count]) => `${count} need ${need}`);
  console.log(
    `\n${names.length} files: ${[`${passed} sections pass`, ...needed, `${needs.get('') ?? 0} fail`].join(', ')}.`,
  );
  return !needs.has('');
}
