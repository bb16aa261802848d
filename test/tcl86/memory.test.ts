import { expect, test } from 'vitest';
import { openReports } from '../../sandboxes/allocator/reports/open.ts';
import { tcl86 } from '../../sandboxes/tcl86/index.ts';
import type { Outcome } from '../../sandboxes/types.ts';
import { bootSandbox, dumpOf, type RunOptions } from '../helpers/sandbox.ts';
import { filesOf, resultOf, run } from './run.ts';

/** Each leaves something of its own for the interpreter's end to clear away. */
const UNTIDY = [
  'clock format 0 -timezone :Asia/Tokyo',
  'package require http',
  'interp create child; interp alias child a {} list',
  'safe::interpCreate safe',
  'after 1000 x; after idle y; fileevent stdin readable z',
  'proc p {} {yield}; coroutine c p',
  'oo::class create A {destructor {puts late}}; A new',
  'set env(A) 1',
  'open [info script]; zlib stream deflate; close stdout',
  'chan create r {apply {{command args} {list initialize finalize watch read}}}',
  'regexp a+ b; encoding convertto shiftjis a; expr {2 ** 100 / 3.0}',
  'file mkdir a/b; puts [open a/b/c w] text; file link d a; file link -hard e a/b/c; file tempfile',
  'set f [open part w]; puts $f {proc q {} {}}; close $f; source part; file rename part other',
  'cd /tcl; glob *',
  'trace add variable x write y; namespace eval a {namespace ensemble create}',
];

test.each(UNTIDY)('nothing leaks after: %s', (source) => {
  const outcome = run(source, { debug: { leaks: true, scribble: true } });
  expect(outcome).toMatchObject({ status: 'ok', stdout: '' });
  expect(openReports(outcome.reports).leaks).toMatchObject({ unfreedBytes: 0 });
});

test('a job repeats its allocations on another worker, whatever ran there before', async () => {
  const source = `${UNTIDY.join('\n').replace('close stdout', '')}\nlappend kept [expr {rand()}]`;
  const digest = (outcome: Outcome) => [outcome.resultJson, outcome.memory, outcome.steps, [...dumpOf(outcome).blocks]];
  const first = run(source);
  expect(first.status).toBe('ok');
  const other = await bootSandbox(tcl86);
  other('while 1 {lappend hoard [string repeat x 9000]}', { limits: { memoryBytes: 64 * 2 ** 20 } });
  other('source part', { modules: { part: 'open main.tcl; exit' }, debug: { guardBytes: 64 } });
  expect(digest(other(source))).toEqual(digest(first));
});

test('a growing value can fill the limit, though Tcl would double it', () => {
  const source = 'for {set i 0} {$i < 3500} {incr i} {append text [string repeat x 1000]}; list done';
  const { status, memory } = run(source, { limits: { memoryBytes: 3_800_000 } });
  expect(status).toBe('ok');
  expect(memory.refusals).toBeGreaterThan(0);
});

test('the value that outgrows the limit is blamed, and not the loop around it', () => {
  const { status, error } = run('while 1 {\n  lappend items x\n}', { limits: { memoryBytes: 2 ** 20 } });
  expect({ status, line: error?.line }).toEqual({ status: 'memory_limit', line: 2 });
});

test('dumps name the kind of each block', () => {
  const source = 'set a [lrepeat 50000 x]; set b [binary format x100000]; set c [expr {1 << 500000}]; list';
  const kinds = [...dumpOf(run(source)).blocks].slice(0, 3).map((block) => block.kind);
  expect(kinds).toEqual(['list', 'bytearray', 'bignum']);
});

test("memory info is read as Tcl's own tests read it, and shows no growth in a tidy loop", () => {
  const source = `proc bytes {} {lindex [split [memory info] \\n] 3 3}
    proc round {} {set d {}; dict set d a [list 1 2]; bytes}
    apply {{} {
      for {set i 0} {$i < 5} {incr i} {set before [incr after 0]; set after [round]}
      expr {$before > 100000 && $after == $before}
    }}`;
  expect(resultOf(source)).toBe('1');
});

test.each([
  ['memory', 'wrong # args: should be "memory option ?arg ...?"'],
  ['memory onexit', 'wrong # args: should be "memory onexit file"'],
  ['memory objs missing/file', 'cannot open output file: no such file or directory'],
  ['checkmem', 'wrong # args: should be "checkmem fileName"'],
  ['memory trace maybe', 'expected boolean value but got "maybe"'],
  ['memory break_on_malloc -1', 'the count must be a whole number'],
  ['interp create -safe child; child eval {memory info}', 'invalid command name "memory"'],
])('misuse is an ordinary error: %s', (source, message) => {
  expect(resultOf(`catch {${source}} message; set message`)).toContain(message);
});

const written = (source: string, options?: RunOptions) => filesOf(run(source, { ...options, returnFiles: ['**'] }));

test.each(['active', 'display'])('memory %s returns the listing, and writes it to a file that is named', (option) => {
  const outcome = run(`set kept [string repeat x 70000]\nmemory ${option} out.txt`, { returnFiles: ['*'] });
  expect(filesOf(outcome)).toEqual({ 'out.txt': JSON.parse(outcome.resultJson) });
  expect(filesOf(outcome)['out.txt']).toMatch(/^ *[0-9a-f]+ - +[0-9a-f]+ +70001 @ main\.tcl 1 \n/);
  expect(resultOf(`list [string match {* @ main.tcl *} [memory ${option}]] [glob *]`)).toBe('1 main.tcl');
});

test('memory active still returns the listing if its file cannot be written', () => {
  const { resultJson, warnings } = run('memory active /var/log/blocks');
  expect(resultJson).toContain('@ main.tcl');
  expect(warnings).toEqual(['the list of blocks was not written to /var/log/blocks: no such file or directory']);
});

test('memory objs lists each value with its line', () => {
  const [total, ...lines] = (written('\nset all [split [string repeat "a " 499]a " "]\nmemory objs out').out ?? '')
    .trimEnd()
    .split('\n');
  expect(total).toBe(`total objects: ${lines.length}`);
  const fromLine2 = lines.filter((line) => /^key = (0x\w+), objPtr = \1, file = main\.tcl, line = 2$/.test(line));
  expect(fromLine2.length).toBeGreaterThanOrEqual(500);
});

test.each(['memory onexit left', 'checkmem left', 'checkmem left; memory onexit other', 'memory onexit left; exit'])(
  'what is never freed is written at the end after: %s',
  (commands) => {
    const source = `set tidy [string repeat x 5000]; puts [open data w] x\nmemory ckalloc 77\n${commands}`;
    expect(written(source, { debug: { rawMemory: true } })).toEqual({
      data: 'x\n',
      left: expect.stringMatching(/^ *\w+ - +\w+ +77 @ main\.tcl 2 \n$/),
    });
  },
);

test('the search for leaks runs destructors that tclsh would not, and they change no file', () => {
  const source = `set log [open log w]; fconfigure $log -buffering none; puts $log kept
    oo::class create A {destructor {catch {puts $::log late}; catch {file delete log}; catch {open new w}}}; A new`;
  expect(written(source, { debug: { leaks: true } })).toEqual({ log: 'kept\n' });
});

test.each(['', 'exit'])('files that are still open are no leak, with %j', (end) => {
  const outcome = run(`puts [open a w] [string repeat x 9000]; file delete a; ${end}`, { debug: { leaks: true } });
  expect(outcome.status).toBe('ok');
  expect(openReports(outcome.reports).leaks).toMatchObject({ unfreedBytes: 0 });
});
