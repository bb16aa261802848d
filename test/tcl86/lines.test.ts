import { describe, expect, test } from 'vitest';
import { dumpOf } from '../helpers/sandbox.ts';
import { run } from './run.ts';

/** Each has `HERE` for one command, which must be known by its own line. */
const PLACES: Record<string, string> = {
  'the top level': '\n\nHERE',
  'a procedure': 'proc f {} {\nset a 1\nHERE\n}\nf',
  'a compiled loop': 'proc f {} {\nforeach a {1} {\nif {$a} {\nHERE\n}}}\nf',
  'a loop at the top level': '\nforeach a {1} {\nset b 1\nHERE}',
  'a switch': '\nswitch a {\nb {}\na {\nHERE}}',
  'a namespace': '\nnamespace eval a {\n\nHERE}',
  'a try whose finally catches another error': '\ntry {\n\nHERE} finally {\ncatch {error other}}',
  'a method': 'oo::class create A {\nmethod m {} {\nHERE}}\n[A new] m',
  'a lambda': 'apply {{} {\n\nHERE}}',
  'a coroutine': 'coroutine c apply {{} {\nyield\nHERE}}\nc',
  'a child interpreter': 'interp create c\nc eval {\n\nHERE}',
  'a body run by uplevel': 'proc once {body} {uplevel 1 $body}\nonce {\n\nHERE\n}',
  'a continued command': 'proc f {} {\nlist \\\n b \\\n [HERE]}\nf; list',
  'code built at run time': 'proc f {} {\n\neval [string trim { HERE }]\n}\nf',
  'a procedure that caught the same error before': 'proc f {} {\ncatch {error here}\n\nHERE}\nf',
};

describe.each(Object.entries(PLACES))('in %s', (_, template) => {
  const line = template.slice(0, template.indexOf('HERE')).split('\n').length;
  const failing = template.replace('HERE', 'error here');
  const allocating = template.replace('HERE', 'set ::kept [string repeat x 50000]');

  test('an error has its line', () => {
    expect(run(failing).error).toMatchObject({ message: 'here', file: 'main.tcl', line });
    expect(run('\nsource part', { modules: { part: failing } }).error).toMatchObject({ file: 'part', line });
  });

  test('a block has its line', () => {
    expect(dumpOf(run(allocating)).blocks.at(0)).toMatchObject({ kind: 'string', file: 'main.tcl', line });
  });

  test('a stop has its line', () => {
    const { status, error } = run(template.replace('HERE', 'while 1 {}'), { limits: { steps: 1_000_000 } });
    expect({ status, line: error?.line }).toEqual({ status: 'step_limit', line });
  });
});

test("the library's blocks and errors belong to the line that called it", () => {
  const outcome = run('\n\nclock format 0 -timezone :No/Where');
  expect(outcome.error).toMatchObject({ file: 'main.tcl', line: 3 });
  expect(dumpOf(outcome).sites.at(0)).toMatchObject({ file: 'main.tcl', line: 3 });
});

test('the traceback is the errorInfo that tclsh prints', () => {
  expect(run('proc f {} {\n  error here\n}\nf', { name: 'job.tcl' }).error?.traceback.split('\n')).toEqual([
    'here',
    '    while executing',
    '"error here"',
    '    (procedure "f" line 2)',
    '    invoked from within',
    '"f"',
    '    (file "job.tcl" line 4)',
  ]);
});

test('only a script that does not itself parse is a syntax error', () => {
  expect(run('\nset a "')).toMatchObject({ status: 'syntax_error', error: { line: 2 } });
  expect(run('proc f {} {\nset a "\n}\nf')).toMatchObject({ status: 'error', error: { line: 2 } });
});

test('a stack runs through methods and coroutines', () => {
  const source = `oo::class create Store {
      method keep {} {set ::kept [string repeat x 50000]; yield}
    }
    proc body {} {yield; store keep}
    proc resume {} {worker}
    Store create store
    coroutine worker body
    resume`;
  const { stack } = dumpOf(run(source, { debug: { stacks: true } })).blocks.at(0);
  expect(stack?.map((frame) => `${frame.function}:${frame.line}`)).toEqual([
    'store keep:2',
    'body:4',
    'resume:5',
    'main:8',
  ]);
});

test.each([
  ['set kept {}\nwhile 1 {\nlappend kept [llength $kept]\n}', 3],
  ['\nfor {set i 0} 1 {incr i} {\nset other 1\nset kept($i) $i\n}', 4],
  ['proc f {} {\nwhile 1 {\nlappend kept [list [incr n]]\n}}\nf', 3],
  ['\nwhile {[lappend kept [string repeat x 5000]; expr 1]} {\nset last [list [incr n]]\n}', 2],
])('at any limit, the line that fills the memory is blamed: %j', (source, line) => {
  for (let step = 0; step < 8; step++) {
    const { status, error } = run(source, { limits: { memoryBytes: 500_000 + 10_007 * step } });
    expect({ status, line: error?.line }).toEqual({ status: 'memory_limit', line });
  }
});
