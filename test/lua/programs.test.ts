// Debian's busted, luaunit and Penlight, sent unchanged as a job's files.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findProgram } from '../helpers/programs.ts';
import { LUAS, runStock, script } from './fixture.ts';

const LIBRARY = /^(busted|cliargs|dkjson|luassert|luaunit|mediator|pl|say|system|term)(\/.*)?\.lua$/;
const busted = findProgram('busted');

/** The libraries that Debian installs for this Lua, without their C parts. */
function installed(id: string): Record<string, Buffer> {
  const folder = join('/usr/share/lua', id.slice('lua'.length));
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  const present = paths.filter((path) => LIBRARY.test(path) && existsSync(join(folder, path)));
  return Object.fromEntries(present.map((path) => [path, readFileSync(join(folder, path))]));
}

const steady = (output: string): string[] =>
  output
    .replace(/[\d.]+ (seconds|ms)|Started on .*/g, '(time)')
    .replace(/0x[\da-f]+/g, '(address)')
    .split('\n');

describe.each(LUAS)('$id', ({ id, run, stock }) => {
  const testIfInstalled = test.skipIf(stock === null || busted === null);

  /** Answers what both printed. */
  function compare(source: Uint8Array, args: string[], exitCode: number): string {
    const options = { args, files: { ...installed(id), 'spec/stack_spec.lua': script('busted-spec') } };
    const theirs = runStock(stock as string, source, options);
    const ours = run(source, { ...options, limits: { memoryBytes: 2 ** 25 } });
    expect(steady(ours.stdout), ours.error?.message).toEqual(steady(theirs.stdout));
    expect(ours.stderr).toBe(theirs.stderr);
    // In 5.1 busted fails by `error()`, for which `lua5.1` prints nothing and exits with 1.
    const failure = ours.error?.message === '(error object is a nil value)' ? 1 : ours.error;
    expect([ours.exitCode ?? failure ?? 0, theirs.exitCode]).toEqual([exitCode, exitCode]);
    return ours.stdout;
  }

  testIfInstalled.each([
    [[], 1, '5 successes / 1 failure / 1 error / 1 pending'],
    [['--output=TAP'], 1, 'not ok 2 - a stack is compared deeply'],
    [['--output=gtest', '--filter=pops'], 0, '[  PASSED  ] 1 test.'],
  ])('busted %j', (args, exitCode, summary) => {
    expect(compare(readFileSync(busted as string), args, exitCode)).toContain(summary);
  });

  testIfInstalled.each([
    [[], 2, '3 successes, 1 failure, 1 error, 1 skipped'],
    [['--output', 'tap', '--pattern', 'Items'], 0, '1 success, 0 failures'],
  ])('luaunit %j', (args, exitCode, summary) => {
    expect(compare(script('luaunit-cases'), args, exitCode)).toContain(summary);
  });

  testIfInstalled('Penlight', () => {
    expect(compare(script('penlight'), [], 0)).toContain('data/app.conf data/deep/rows.csv\t/job/x');
  });
});
