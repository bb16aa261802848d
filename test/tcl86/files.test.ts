import { describe, expect, test } from 'vitest';
import { dumpOf } from '../helpers/sandbox.ts';
import { filesOf, resultOf, run } from './run.ts';

const MIB = 2 ** 20;
const PUT = 'proc put {path text} {set f [open $path w]; puts -nonewline $f $text; close $f};';

test.each([
  ['set f [open a a]; puts -nonewline $f X; close $f', '0123X'],
  ['set f [open a a+]; puts -nonewline $f X; seek $f 0; puts -nonewline $f [read $f]; close $f', '0123X0123X'],
  ['set f [open a r+]; seek $f 1; puts -nonewline $f X; close $f', '0X23'],
  ['set f [open a w+]; puts -nonewline $f X; seek $f 0; puts -nonewline $f [read $f]; close $f', 'XX'],
  ['set f [open a {WRONLY APPEND}]; seek $f 0; puts -nonewline $f X; close $f', '0123X'],
  ['set f [open a r+]; seek $f 2 end; puts -nonewline $f X; close $f', '0123\0\0X'],
  ['set f [open a r+]; chan truncate $f 2; close $f', '01'],
  ['set f [open a r+]; chan truncate $f 5; close $f', '0123\0'],
])('a given file can be changed: %s', (source, text) => {
  expect(filesOf(run(source, { files: { a: '0123' }, returnFiles: ['*'] }))).toEqual({ a: text });
});

test.each([
  ['file mkdir a/b; put a/b/c 1; file copy a d; file rename d/b e; lsort [glob * */*]', 'a a/b d e e/c main.tcl'],
  ['file mkdir a/b; put a/b/c 1; file delete -force a; glob *', 'main.tcl'],
  ['put a 1; file mtime a 1000; file atime a 2000; list [file mtime a] [file atime a]', '1000 2000'],
  ['close [open a w 0666]; file attributes a -permissions', '00644'],
  ['put a 1; file attributes a -permissions u-w; list [file writable a] [catch {open a w} why] $why', /^0 1 .*denied/],
  ['close [file tempfile path report.txt]; list $path [file exists $path]', '/tmp/report_000001.txt 1'],
  ['file mkdir é😀; cd é😀; put ü 1; list [pwd] [glob *]', '/job/é😀 ü'],
  ['file mkdir a/b; file link c a/b; put c/d 1; file normalize c/d', '/job/a/b/d'],
  ['file link a [string repeat ./ 2000]main.tcl; string length [file readlink a]', '4008'],
  ['close [open main.tcl]; open main.tcl', 'file3'],
  ['catch {open a\\0b w} why; set why', /filename is invalid/],
  ['catch {open [string repeat a 256] w} why; set why', /file name too long/],
])('file commands work: %s', (source, result) => {
  expect(resultOf(PUT + source)).toEqual(typeof result === 'string' ? result : expect.stringMatching(result));
});

test("the request's environment and bytes of input reach the script and its child interpreters", () => {
  const source = 'fconfigure stdin -translation binary; list $env(Ä) [[interp create] eval {set env(Ä)}] [read stdin]';
  expect(resultOf(source, { env: { Ä: '😀=1' }, stdin: Buffer.from([0xff, 0x41]) })).toBe('😀=1 😀=1 ÿA');
});

test.each([
  ['', 'ok'],
  ['exit 3', 'error'],
  ['error late', 'error'],
])('channels that are left open are flushed after %j', (end, status) => {
  const source = `puts [open plain w] one; [interp create] eval {puts [open child w] two}
    set f [open packed.gz wb]; zlib push gzip $f; puts $f three; ${end}`;
  const outcome = run(source, { returnFiles: ['*'] });
  expect(outcome.status).toBe(status);
  expect(filesOf(outcome)).toMatchObject({ plain: 'one\n', child: 'two\n' });
  const files = Object.fromEntries(outcome.files ?? []);
  expect(resultOf('zlib gunzip [read [open packed.gz rb]]', { files })).toBe('three\n');
});

describe('lines', () => {
  const files = { 'lib/a.tcl': '\nproc fail {} {\n  set ::kept [string repeat x 50000]\n  error here\n}' };

  test.each(['', 'file delete -force lib', 'cd /tmp'])('are exact in a sourced file, after %j', (between) => {
    const outcome = run(`source lib/a.tcl; ${between}; fail`, { files });
    expect(outcome.error).toMatchObject({ file: 'lib/a.tcl', line: 4 });
    expect([...dumpOf(outcome).blocks][0]).toMatchObject({ file: 'lib/a.tcl', line: 3 });
  });

  test("of a file that the script has written are its caller's", () => {
    const { error } = run(`${PUT} source lib/a.tcl; put lib/a.tcl {error new}\nsource lib/a.tcl`, { files });
    expect(error).toMatchObject({ message: 'new', file: 'main.tcl', line: 2 });
  });
});

describe('returnFiles', () => {
  const source = `${PUT} file mkdir out/deep; put out/a.txt 1; put out/deep/b.txt 2; put c.log 3; put /tmp/d.txt 4
    file rename old moved; file link shortcut c.log; put gone 5; file delete gone`;
  const files = { 'given.txt': 'x', 'old/e.txt': '6' };

  test.each([
    [['**'], ['c.log', 'moved/e.txt', 'out/a.txt', 'out/deep/b.txt']],
    [['*.txt'], []],
    [
      ['out/*', '*.log', 'c.*'],
      ['c.log', 'out/a.txt'],
    ],
    [['/tmp/*'], ['/tmp/d.txt']],
    [['/tcl/**', '/dev/*', '../**'], []],
  ])('%j gives the written files that match', (returnFiles, paths) => {
    expect(Object.keys(filesOf(run(source, { files, returnFiles })))).toEqual(paths);
  });

  test('counts as output', () => {
    const outcome = run(`${PUT} put big [string repeat x 2000]`, { returnFiles: ['*'], limits: { outputBytes: 1000 } });
    expect(outcome).toMatchObject({ status: 'output_limit', error: { message: expect.stringContaining('file big') } });
  });

  test('gives what a stopped job had written', () => {
    const outcome = run(`${PUT} put early 1; while 1 {}`, { returnFiles: ['*'], limits: { steps: 1_000_000 } });
    expect([outcome.status, filesOf(outcome)]).toEqual(['step_limit', { early: '1' }]);
  });
});

test.each(['', 'exit', 'while 1 {}'])("nothing of a job's files is left for the next, after %j", (end) => {
  const look = `list [pwd] [glob -nocomplain /job/* /tmp/* /tcl/lib/*] [array get env] [open /dev/null]
    [file attributes /tmp] [close [file tempfile path]] $path [catch {package require given}]`.replace('\n', '');
  const before = resultOf(look);
  const untidy = `package require given; puts [open /tmp/a w] secret; file tempfile; file link b /tmp; cd /tmp
    file attributes /tmp -permissions 0500; puts done; ${end}`;
  const options = { files: { 'given.tcl': 'package provide given 1' }, env: { A: '1' }, limits: { steps: 5e6 } };
  expect(run(untidy, options).stdout).toBe('done\n');
  expect(resultOf(look)).toBe(before);
});

test.each([
  ['bytes', 'set f [open big w]; while 1 {catch {puts $f [string repeat x 1000]}}'],
  ['copies', 'put a [string repeat x 100000]; while 1 {catch {file copy a [incr i]}}'],
  ['names', 'while 1 {catch {put [incr i] {}}}'],
  ['folders', 'while 1 {catch {file mkdir [incr i]}}'],
  ['links', 'while 1 {catch {file link -symbolic [incr i] [string repeat ./ 1000].}}'],
  ['hard links', 'while 1 {catch {file link -hard [incr i] main.tcl}}'],
  ['a hole', 'set f [open a w]; seek $f 3000000; puts $f x; catch {close $f}'],
  ['a huge hole', 'catch {chan truncate [open a w] 1000000000000}'],
  ['removed files that are open', 'while 1 {set f [open a w]; chan truncate $f 100000; file delete a}'],
  ['handles', 'while 1 {catch {open main.tcl}}'],
])('the memory limit holds for %s', (what, source) => {
  const outcome = run(PUT + source, { limits: { memoryBytes: 2 * MIB } });
  expect(outcome.status).toBe('memory_limit');
  expect(outcome.memory.maximumBytes).toBeLessThanOrEqual(2 * MIB);
  const fileBytes = [...dumpOf(outcome).sites].reduce((sum, site) => sum + (site.kind === 'file' ? site.bytes : 0), 0);
  expect(fileBytes).toBeGreaterThan(what.includes('hole') ? 0 : MIB / 2);
});

test('a file that is removed gives its memory back', () => {
  const source = `${PUT} for {set i 0} {$i < 50} {incr i} {put $i [string repeat x 200000]; file delete $i}`;
  expect(run(source, { limits: { memoryBytes: 2 * MIB } }).status).toBe('ok');
});

test('an index of packages that is larger than the limit is never built', () => {
  const files = { [`${'é'.repeat(100)}.tcl`]: 'package provide a 1\n'.repeat(100_000) };
  expect(run('package require a', { files, limits: { memoryBytes: 2 * MIB } }).status).toBe('memory_limit');
});
