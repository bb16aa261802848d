// What only Tcl's images hold. test/contract has the rest.
import { expect, test } from 'vitest';
import { Images, resultOf, textOf } from '../helpers/images.ts';

const tcl = await Images.boot('tcl8.6');

test('events, coroutines and objects carry over', () => {
  const session = tcl.keep('after idle {lappend ::seen setup}');
  session.run('after 1 {lappend ::seen timer}; coroutine next apply {{} {yield; yield 1; yield 2}}; next');
  session.run('oo::class create Counter {variable n; method up {} {incr n}}; [Counter create counter] up');
  expect(resultOf(session.run('after 2; update; list [lsort $seen] [next] [counter up]'))).toBe('{setup timer} 2 2');
});

test('a channel keeps its transform and its options from job to job', () => {
  const session = tcl.keep('');
  session.run(
    'set out [open packed wb]; zlib push gzip $out; puts -nonewline $out one; fconfigure stdout -translation crlf',
  );
  session.run('puts -nonewline $out two');
  expect(textOf(session.run('close $out; puts [zlib gunzip [read [open packed rb]]]').stdout)).toBe('onetwo\r\n');
});

test("a file that the setup left open is flushed at a job's end", () => {
  const image = tcl.imageOf('set out [open log w]; puts $out setup', 'puts $out job');
  expect(textOf(tcl.call(image, { returnFiles: ['log'] }).files?.[0]?.[1])).toBe('setup\njob\n');
});

test("a child interpreter's random numbers follow the job's seed", () => {
  const image = tcl.imageOf(
    'interp create a; interp create {a b}; interp eval {a b} {expr rand()}',
    'interp eval {a b} {expr rand()}',
  );
  const [first, same, other] = [1, 1, 2].map((seed) => resultOf(tcl.call(image, { seed })));
  expect(same).toBe(first);
  expect(other).not.toBe(first);
});

test('a job gets its input, though an earlier one made an array of it', () => {
  const session = tcl.keep('unset input; set input(a) 1');
  expect(resultOf(session.run('set input', { inputJson: '"own"' }))).toBe('own');
});

test("a setup's procedures are compiled ahead, unless a limit is near, and see later definitions", () => {
  const setup = `namespace eval app {proc long {} {${'set x [llength {a b}]\n'.repeat(200)}}}; proc broken {} {set x "}`;
  const allocations = (steps: number | null, memoryBytes: number): number => {
    const job = tcl.prepare(setup, 'app::long', { limits: { steps, memoryBytes } });
    return tcl.call(job.image ?? expect.fail(job.error?.message)).memory.totalMallocs - job.memory.totalMallocs;
  };
  const compiledAhead = allocations(null, 2 ** 24);
  expect(allocations(10 ** 9, 2 ** 24)).toBeGreaterThan(2 * compiledAhead);
  expect(allocations(null, 500_000)).toBeGreaterThan(2 * compiledAhead);
  expect(resultOf(tcl.call(tcl.imageOf(setup, 'proc app::llength list {return own}; app::long')))).toBe('own');
  expect(tcl.call(tcl.imageOf(setup, 'broken')).error).toMatchObject({
    message: 'missing "',
    file: 'setup.tcl',
    line: 201,
  });
});

test.each([
  ['regexp {^(a|b)+[c-f]{2,}$} $text', '1'],
  ['variable pattern; regexp -nocase -start 0 -- $pattern $text', '1'],
  ['return [regsub -all -line $::app::pattern $text <&>]', '<abcd>'],
])("the pattern of a setup's `%s` is compiled ahead", (body, result) => {
  const setup = `namespace eval app {variable pattern {^(a|b)+[c-f]{2,}$}; proc match text {${body}}}`;
  const image = tcl.imageOf(setup, 'app::match abcd');
  const again = tcl.imageOf(`${setup}; app::match abcd`, 'app::match abcd');
  const [first, later] = [tcl.call(image), tcl.call(again)];
  expect(resultOf(first)).toBe(result);
  // Compiling the pattern would make it from 5 to 13 times as many.
  expect(first.steps).toBeLessThan(3 * later.steps);
});

test('a pattern that is wrong, costly or traced does nothing to a setup', () => {
  const setup = String.raw`
    set traced a+; trace add variable traced read {apply {args {incr ::reads}}}; set reads 0
    proc wrong {} {regexp {a(} x}
    proc cut {} {regexp -start; regsub -all; regexp $::traced a}
    proc costly {} {regexp {((a{1,255}){1,255}){1,255}} a}
    proc slow {} {regexp {(?:\y|\Y|^|$|a?){200}b} a}`;
  const { image, steps } = tcl.prepare(setup, 'list $reads [catch wrong why] $why', {
    limits: { memoryBytes: 2 ** 22 },
  });
  expect(steps).toBeLessThan(10_000_000);
  expect(resultOf(tcl.call(image ?? expect.fail()))).toBe(
    "0 1 {couldn't compile regular expression pattern: parentheses () not balanced}",
  );
});
