// Who holds a Tcl job's memory.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { holdersOf } from '../graph/support.ts';
import { Images } from '../helpers/images.ts';
import { LEAKS, TCLLIB_LEAKS } from './leaks.ts';
import { run } from './run.ts';
import { hasTcllib, tcllibFiles } from './tcllib.ts';

const tcl = await Images.boot('tcl8.6');
const HOLDERS = { debug: { holders: true } };
const holdersAfter = (source: string) => holdersOf(run(source, HOLDERS).reports);

test.each(LEAKS)('%s is the first holder', (_, source, path, limitMiB = 1) => {
  const { status, reports } = run(source, { limits: { memoryBytes: limitMiB * 2 ** 20 } });
  expect(status).toBe('memory_limit');
  const { holders, currentBytes, garbageBytes } = holdersOf(reports);
  expect(holders[0]?.path).toBe(path);
  expect(holders[0]?.retainedBytes).toBeGreaterThan(0.4 * currentBytes);
  expect(garbageBytes).toBe(0);
});

test.skipIf(!hasTcllib).each(TCLLIB_LEAKS)('with tcllib, %s is the first holder', (_, source, path) => {
  const { reports } = run(source, { limits: { memoryBytes: 2 ** 21 }, files: tcllibFiles('struct', 'snit', 'json') });
  expect(holdersOf(reports).holders[0]?.path).toBe(path);
});

test('a holder has its kind, its line, and the way to its bytes', () => {
  const { holders, sites } = holdersAfter(`namespace eval app {}
    set app::cache(first) {}
    for {set n 0} {$n < 500} {incr n} {
      set app::cache($n) [dict create id $n body [string repeat x 1000]]
    }`);
  expect(holders[0]).toMatchObject({ path: '::app::cache', kind: 'array', line: 2, through: '::app::cache(*)[body]' });
  expect(sites[0]).toMatchObject({ line: 4, kind: 'string', path: '::app::cache(*)[body]' });
});

test('a shared value counts once, and a global is not known by the name of an argument', () => {
  const { holders } = holdersOf(
    run(
      `set text [string repeat x 500000]; set copies [lrepeat 1000 $text]
       set own [string repeat y 400000]
       proc use argument {upvar #0 own link; string repeat z 100000000}
       use $own`,
    ).reports,
  );
  const large = holders.filter(({ retainedBytes }) => retainedBytes > 200_000);
  expect(large.map(({ path, retainedBytes }) => [path, retainedBytes])).toEqual([
    ['::text', 500_025],
    ['::own', 400_025],
  ]);
});

test('names stay text, and long ones are cut', () => {
  const pathOf = (key: string) => holdersAfter(`set a(${key}) [string repeat x 500000]; list`).holders[0]?.path;
  expect(pathOf('😀\\0é<b>')).toBe('::a(😀\0é<b>)');
  expect(pathOf('[string repeat k 5000]')).toMatch(/^::a\(k{60,64}…\)$/);
  expect(pathOf('[string repeat 😀 5000]')).toMatch(/^::a\((😀)+…\)$/u);
});

test('one of a family that holds far more than the others keeps its name', () => {
  const { holders } = holdersAfter(
    'for {set n 0} {$n < 99} {incr n} {set page$n $n}; append page7 [string repeat x 300000]; list',
  );
  expect(holders[0]?.path).toBe('::page7');
});

describe('retainedBytes is what is freed', () => {
  /** Both jobs start from one image and have sources of one shape, so they differ only in what `command` frees. */
  function measure(setup: string) {
    const start = { image: tcl.imageOf(setup), runs: 'source', leavesImage: false } as const;
    const inUse = (source: string) => tcl.run(`${source}; list`, {}, start).memory.currentBytes;
    const { holders } = holdersOf(tcl.run('', HOLDERS, start).reports);
    return { holders, freedBy: (command: string) => inUse(`list ${command}`) - inUse(command) };
  }

  const size = fc.integer({ min: 1, max: 1000 });
  const { value } = fc.letrec<{ value: string }>((tie) => {
    const some = fc.array(tie('value'), { minLength: 1, maxLength: 4 });
    return {
      value: fc.oneof(
        { maxDepth: 4 },
        size.map((bytes) => `[string repeat é ${bytes}]`),
        size.map((bytes) => `[binary format a${bytes} x]`),
        size.map((bits) => `[expr {3 ** [incr n ${bits}] % 2 ** ${bits}}]`),
        fc.nat(2).map((index) => `$shared(${index})`),
        some.map((values) => `[list ${values.join(' ')}]`),
        some.map((values) => `[dict create ${values.map((each, index) => `key${index} ${each}`).join(' ')}]`),
        tie('value').map((each) => `[lrepeat 40 ${each}]`),
        tie('value').map((each) => `[withText ${each}]`),
      ),
    };
  });
  const PRELUDE = `proc withText value {string first x [format %s $value]; return $value}
    foreach index {0 1 2} {set shared($index) [list [string repeat s 5000] $index]}
    set control $shared(0)`;

  test('when a variable is unset', () => {
    const variable = fc.record({ isArray: fc.boolean(), values: fc.array(value, { minLength: 1, maxLength: 3 }) });
    const property = fc.property(fc.array(variable, { minLength: 1, maxLength: 3 }), (variables) => {
      // So many like elements that no one of them is a holder in the variable's place.
      const fill = variables.map(({ isArray, values }, index) => {
        const add = (at: number): string => (isArray ? `set holder${index}($i,${at})` : `lappend holder${index}`);
        const adds = [...values, '[string repeat x 999]'].map((each, at) => `${add(at)} ${each}`);
        return `for {set i 0} {$i < 34} {incr i} {set n 0; ${adds.join('; ')}}`;
      });
      const empty = variables.map(({ isArray }, index) => `${isArray ? 'array set' : 'set'} holder${index} {}`);
      const { holders, freedBy } = measure([PRELUDE, ...empty, ...fill].join('\n'));
      // A scalar's own bytes and its name are its namespace's.
      const scalarBytes = freedBy('unset control');
      variables.forEach(({ isArray }, index) => {
        const { retainedBytes = 0 } = holders.find(({ path }) => path === `::holder${index}`) ?? {};
        expect(retainedBytes + (isArray ? 0 : scalarBytes)).toBe(freedBy(`unset holder${index}`));
      });
    });
    fc.assert(property, { seed: 19, numRuns: 20 });
  });

  test.each([
    ['proc callback$n {{a 1}} "list $n [string repeat x 300]"; callback$n', '::callback*', 'rename callback$n {}'],
    [
      'coroutine worker$n apply {n {set a($n) 1; foreach x [lrepeat 99 $n] yield}} $n',
      '::worker*',
      'rename worker$n {}',
    ],
    ['Session create session$n $n', '::session* (::Session)', 'session$n destroy'],
    ['after 99999 [list expire $n [string repeat x 300]]', 'after#*', 'after cancel after#$n'],
    ['interp alias {} closure$n {} list [string repeat x 300]', '::closure*', 'interp alias {} closure$n {}'],
    ['namespace eval space$n [list variable text [string repeat x 300]]', '::space*', 'namespace delete space$n'],
  ])('nearly, after `%s`', (make, path, clear) => {
    const { holders, freedBy } = measure(`
      oo::class create Session {constructor n {variable text [string repeat x 300]$n}}
      proc each script {for {set n 0} {$n < 400} {incr n} $script}
      each {${make}}`);
    expect(holders[0]?.path).toBe(path);
    expect((holders[0]?.retainedBytes ?? 0) / freedBy(`each {${clear}}`)).toBeCloseTo(1, 1.4);
  });
});
