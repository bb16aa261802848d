// The `host` command, with a supervisor that answers at once.
import { expect, test } from 'vitest';
import { MAX_HOST_CALLS, type Start, type Supervisor } from '../../sandboxes/types.ts';
import { Images } from '../helpers/images.ts';
import { asText, type RunOptions, scriptOf, UNSUPERVISED } from '../helpers/sandbox.ts';

const tcl = await Images.boot('tcl8.6');
const json = (text: string) => ({ resultJson: Buffer.from(text) });
const echo: Supervisor['call'] = ({ argsJson }) => ({ resultJson: argsJson });

function run(source: string, answer = echo, options: RunOptions = {}, start?: Start) {
  const calls: string[] = [];
  const supervisor: Supervisor = {
    ...UNSUPERVISED,
    call(call, job) {
      calls.push(`${call.id} ${call.name} ${call.argsJson}`);
      return answer?.(call, job) ?? null;
    },
  };
  const script = scriptOf(tcl.language, source, { functions: ['ask', 'tell'], ...options });
  const outcome = asText(tcl.sandbox.run(script, supervisor, start));
  return { ...outcome, result: JSON.parse(outcome.resultJson), calls };
}

test('a job that names no functions has no command, in any interpreter', () => {
  const source = 'list [info commands host] [[interp create] eval info commands host]';
  expect(run(source, echo, { functions: [] }).result).toBe('{} {}');
  expect(run(source).result).toBe('host host');
});

test('arguments are strings, and answers are converted as the input is', () => {
  const { calls } = run(String.raw`host tell; host tell [expr 1 + 1] [list a {b c}] {} "é\0\"\n😀"`);
  expect(calls).toEqual(['1 tell []', String.raw`2 tell ["2","a {b c}","","é\u0000\"\n😀"]`]);
  const answer = '{"a": [1.50, null, {"b c": true}], "big": 9007199254740993, "text": "\\u0000😀"}';
  const { result } = run('expr {[host ask] eq $input ? $input : "different"}', () => json(answer), {
    inputJson: answer,
  });
  expect(result).toBe('a {1.50 null {{b c} true}} big 9007199254740993 text \0😀');
});

test('a long argument keeps every character', () => {
  expect(run('set text [string repeat "é€\\n" 30000]; expr {[lindex [host ask $text] 0] eq $text}').result).toBe('1');
});

test('it can be called from a coroutine, a comparator, an event, a trace and other interpreters', () => {
  const { result } = run(`
    lappend all [coroutine next apply {{} {yield [host ask a]; host ask b}}] [next]
    lappend all [lsort -command {apply {{a b} {expr {[host ask $a] - $b}}}} {3 1 2}]
    after 0 {set late [host ask c]}; vwait late
    trace add variable lazy read {apply {args {set ::lazy [host ask d]}}}
    lappend all $late $lazy [[interp create] eval host ask e]
    interp create -safe guest
    lappend all [catch {guest eval host ask f}]
    guest alias ask host ask
    lappend all [guest eval ask g]`);
  expect(result).toBe('a b {1 2 3} c d e 1 g');
});

test("an error is the caller's text, and one that is not caught has the call's line", () => {
  const refuse = () => ({ error: 'no such item' });
  expect(run('try {host ask} trap {HOST ask} message {set message}', refuse).result).toBe('no such item');
  expect(run('\nhost ask', refuse).error).toMatchObject({ message: 'no such item', line: 2 });
  expect(run('host').error?.message).toBe('wrong # args: should be "host name ?arg ...?"');
  expect(run('host other')).toMatchObject({
    error: { message: "other is not one of this job's functions" },
    calls: [],
  });
});

test('arguments, answers and the number of calls are held to limits that cannot be caught', () => {
  const loop = 'while 1 {catch {host ask [string repeat x 40]}}';
  const written = run(loop, echo, { limits: { outputBytes: 100 } });
  expect(written.error?.message).toBe('output limit of 100 bytes exceeded by the arguments of ask');
  expect(written.calls).toHaveLength(2);
  const many = run(loop);
  expect([many.status, many.calls.length]).toEqual(['output_limit', MAX_HOST_CALLS]);
  const large = () => json(`"${'x'.repeat(2 ** 21)}"`);
  expect(run(loop, large, { limits: { memoryBytes: 2 ** 20 } }).status).toBe('memory_limit');
  expect(run('host ask {*}[lrepeat 1000000 {}]')).toMatchObject({ status: 'output_limit', calls: [] });
});

test('a job that is refused an answer ends at the call', () => {
  const late = run('\ncatch {host ask}', () => ({ status: 'time_limit', message: 'too late' }));
  expect(late).toMatchObject({ status: 'time_limit', error: { message: 'too late', line: 2 } });
});

test('answers leak nothing, and the search for leaks makes no call', () => {
  const source = 'oo::class create C {destructor {host tell}}; C new; host ask a b; catch {host other}';
  const { calls, status } = run(source, echo, { debug: { leaks: true } });
  expect([status, calls]).toEqual(['ok', ['1 ask ["a","b"]']]);
  const inUse = (count: number) => run(`time {host ask a {b c}; catch {host no}} ${count}; list`).memory.currentPackets;
  expect(inUse(900)).toBe(inUse(100));
});

test('a setup cannot call, and each job has its own list, in the interpreters that the setup made too', () => {
  const named = tcl.imageOf('catch {host ask} refusal', 'set refusal', { functions: ['ask'] });
  expect(run('', echo, {}, { image: named, runs: 'stored', leavesImage: false }).result).toBe(
    'the host function ask cannot be called in a setup',
  );
  const start: Start = { image: tcl.imageOf('interp create kid'), runs: 'source', leavesImage: true };
  const first = run('kid eval host ask a', echo, {}, start);
  expect(first.result).toBe('a');
  const later = run('host ask', echo, { functions: [] }, { ...start, image: first.image ?? expect.fail() });
  expect(later.error?.message).toBe("ask is not one of this job's functions");
});

test("a script's own command of that name stays", () => {
  const image = tcl.imageOf('rename host real; proc host args {string toupper [real {*}$args]}', 'host ask a', {
    functions: ['ask'],
  });
  expect(run('', echo, {}, { image, runs: 'stored', leavesImage: false }).result).toBe('A');
});
