import { expect, test } from 'vitest';
import { tcl86 } from '../../sandboxes/tcl86/index.ts';
import { HELPERS } from '../../scripts/conformance/tcl/files.ts';
import { inSandbox, inTclsh } from '../../scripts/conformance/tcl/runners.ts';
import { Tally } from '../../scripts/conformance/tcl/verdicts.ts';
import { findProgram } from '../helpers/programs.ts';
import { bootSandbox } from '../helpers/sandbox.ts';

const FILE = `package require tcltest; namespace import tcltest::*
test both {} {list a} a
test neither {} {list a} b
test differs {} {string equal $tcl_platform(os) Guardzone} 0
test process {} {exec echo a} a
set path [makeFile {
    between tests
} scratch]
test ends-the-job {} {catch {string repeat xxx 2000000000}} 1
test both {} {list b} b
cleanupTests`;

test.skipIf(findProgram('tclsh') === null)('only what the sandbox refused is excused', async () => {
  const suite = new Map([['own.test', FILE], ...HELPERS.map((name) => [name, ''] as const)]);
  const tally = new Tally();
  tally.add(await inTclsh(suite, 'own.test'), inSandbox(await bootSandbox(tcl86), suite, 'own.test'));
  expect(tally).toMatchObject({ inTclsh: 5, passed: 2, failed: ['differs', 'ends-the-job'], passedShare: 0.5 });
  expect([...tally.excluded]).toEqual([['processes', 1]]);
});
