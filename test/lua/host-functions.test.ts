// The `host` table of both Luas, with a supervisor that answers at once.
import { beforeAll, describe, expect, test } from 'vitest';
import { LANGUAGES } from '../../sandboxes/registry.ts';
import { MAX_HOST_CALLS, type Sandbox, type Start, type Supervisor } from '../../sandboxes/types.ts';
import { asText, type RunOptions, scriptOf, UNSUPERVISED } from '../helpers/sandbox.ts';

const json = (text: string) => ({ resultJson: Buffer.from(text) });
const echo: Supervisor['call'] = ({ argsJson }) => ({ resultJson: argsJson });

describe.each(LANGUAGES.filter(({ id }) => id.startsWith('lua')))('$id', (language) => {
  let sandbox: Sandbox;
  beforeAll(async () => {
    sandbox = language.boot(await language.load());
  });

  function run(source: string, answer = echo, options: RunOptions = {}, start?: Start) {
    const calls: string[] = [];
    const supervisor: Supervisor = {
      ...UNSUPERVISED,
      call(call, job) {
        calls.push(`${call.id} ${call.name} ${call.argsJson}`);
        return answer?.(call, job) ?? null;
      },
    };
    const script = scriptOf(language, source, { functions: ['ask', 'tell'], ...options });
    return { ...asText(sandbox.run(script, supervisor, start)), calls };
  }

  test('a job that names no functions has no table', () => {
    expect(run('return host == nil', echo, { functions: [] }).resultJson).toBe('true');
  });

  test('arguments are always an array, and answers are converted as the input is', () => {
    const { calls, resultJson } = run('host.tell() host.tell({1}) return host.ask(nil, 2.5, {a = "é"})');
    expect(calls).toEqual(['1 tell []', '2 tell [[1]]', '3 ask [null,2.5,{"a":"é"}]']);
    expect(resultJson).toBe('[null,2.5,{"a":"é"}]');
    expect(run('return host.ask() == nil', () => json(' null')).resultJson).toBe('true');
  });

  test('it can be called from a coroutine, a comparator and a metamethod', () => {
    const source = `
      local t = {3, 1, 2}
      table.sort(t, function(a, b) return host.ask(a)[1] < b end)
      local lazy = setmetatable({}, {__index = function(_, key) return host.ask(key)[1] end})
      return coroutine.wrap(function() return table.concat(t) .. lazy.x end)()`;
    expect(run(source).resultJson).toBe('"123x"');
  });

  test("an error is the caller's text, and one that is not caught has the call's line", () => {
    const refuse = () => ({ error: 'no such item' });
    expect(run('return pcall(function() host.ask() end)', refuse).resultJson).toBe('[false,"no such item"]');
    expect(run('\nhost.ask()', refuse).error).toMatchObject({ message: 'no such item', line: 2 });
  });

  test('an argument with no JSON form is named, and nothing is asked', () => {
    const { error, calls } = run('host.ask(1, {f = print})');
    expect(error?.message).toBe('main.lua:1: cannot convert to JSON: arguments[2].f is a function');
    expect(calls).toEqual([]);
  });

  test('arguments, answers and the number of calls are held to limits that cannot be caught', () => {
    const loop = 'while true do pcall(host.ask, ("x"):rep(40)) end';
    const written = run(loop, echo, { limits: { outputBytes: 100 } });
    expect(written.error?.message).toBe('output limit of 100 bytes exceeded by the arguments of ask');
    expect(written.calls).toHaveLength(2);
    const many = run(loop);
    expect([many.status, many.calls.length]).toEqual(['output_limit', MAX_HOST_CALLS]);
    const large = () => json(`"${'x'.repeat(2 ** 21)}"`);
    expect(run(loop, large, { limits: { memoryBytes: 2 ** 20 } }).status).toBe('memory_limit');
  });

  test('a job that is refused an answer, or cancelled while it waits, ends at the call', () => {
    const late = run('\npcall(host.ask)', () => ({ status: 'time_limit', message: 'too late' }));
    expect(late).toMatchObject({ status: 'time_limit', error: { message: 'too late', line: 2 } });
    const cancelled = run('pcall(host.ask)', (_, job) => {
      job.cancel();
      return null;
    });
    expect(cancelled.status).toBe('cancelled');
  });

  test('a setup may hold the functions but not call them, and each job has its own list', () => {
    const script = scriptOf(language, 'return refusal, select(2, pcall(ask, 1))', { functions: ['ask'] });
    const source = 'ask = host.ask refusal = select(2, pcall(ask))';
    const { image } = sandbox.prepare(script, { source, clockMs: 0 }, UNSUPERVISED);
    const start = { image, runs: 'stored', leavesImage: false } as Start;
    const refusal = 'the host function ask cannot be called in a setup';
    expect(JSON.parse(run('', echo, {}, start).resultJson)).toEqual([refusal, [1]]);
    const other = run('', echo, { functions: ['tell'] }, start);
    expect(JSON.parse(other.resultJson)).toEqual([refusal, "ask is not one of this job's functions"]);
  });
});
