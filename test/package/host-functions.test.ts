// The library's `functions` and `onOutput`.
import { setTimeout as delay } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createRunner, type HostFunctions, type OutputEvent, type Runner } from '../../src/index.ts';
import { PHRASES } from '../helpers/events.ts';

let runner: Runner;
beforeAll(async () => {
  runner = await createRunner();
});
afterAll(() => runner.close());

const lua = (source: string, functions: HostFunctions, limits = {}) =>
  runner.run({ language: 'lua', source, functions, limits });

test.each(PHRASES)(
  '$language: output comes before the call that follows it, and what is thrown can be caught',
  async (say) => {
    const seen: string[] = [];
    const source = [
      say.out('a'),
      say.err('b'),
      say.attempt(say.call('price', '"pen"')),
      say.out('c'),
      say.give(say.call('stock', say.x)),
    ];
    const functions = {
      async price(sku: string) {
        seen.push(`price:${sku}`);
        throw new Error('sold out');
      },
      stock: (why: string) => `none: ${why}`,
    };
    const onOutput = ({ stream, text }: OutputEvent) => seen.push(`${stream}:${text}`);
    const job = await runner.run({ language: say.language, source: source.join('\n'), functions }, { onOutput });
    expect(seen).toEqual(['stdout:a', 'stderr:b', 'price:pen', 'stdout:c']);
    expect(job).toMatchObject({ status: 'ok', result: 'none: sold out', stdout: 'ac', stderr: 'b' });
  },
);

test('an integer that a number cannot hold is a bigint, both ways', async () => {
  let given: unknown[] = [];
  const echo = (...args: unknown[]) => (given = args);
  const job = await lua('return host.echo(math.mininteger, 1 << 52, "12345678901234567890", 0.12345678901234567)', {
    echo,
  });
  expect(given).toEqual([-(2n ** 63n), 2 ** 52, '12345678901234567890', 0.12345678901234566]);
  expect(job.resultJson).toMatch(/^\[-9223372036854775808,4503599627370496,"12345678901234567890",/);
});

test('what is no Error, or cannot be JSON, is an error for the script too', async () => {
  const cycle: unknown[] = [];
  cycle.push(cycle);
  const functions = {
    text: () => Promise.reject('just text'),
    object: () => Promise.reject(Object.create(null)),
    cycle: () => cycle,
    deep: () => JSON.parse('['.repeat(200) + ']'.repeat(200)),
    nothing() {},
  };
  const source =
    'local all = {} for i, name in ipairs(input) do all[i] = tostring(select(2, pcall(host[name]))) end return all';
  const { result } = await runner.run({ language: 'lua', source, functions, input: Object.keys(functions) });
  expect(result).toEqual([
    'just text',
    'object failed',
    expect.stringMatching(/cycle.*circular/),
    expect.stringMatching(/128 levels/),
    'nil',
  ]);
  await expect(lua('', { price: 3 } as never)).rejects.toThrow(/a function for each name/);
});

test('an answer that comes after its job has ended reaches no later job', async () => {
  let answered: Promise<unknown> | undefined;
  const late = await lua('return host.f()', { f: () => (answered = delay(100, 'late')) }, { waitMs: 20 });
  const next = await lua('return host.f()', { f: () => answered?.then(() => delay(10, 'own')) });
  expect([late.status, next.result]).toEqual(['time_limit', 'own']);
});

test('a script that waits gives up its worker, so a function can run another', async () => {
  const inner = async (n: number) => (await lua(`return ${n} * 2`, {})).result;
  expect((await lua('return host.inner(21)', { inner })).result).toBe(42);
});

test('a stored script and its interpreter have its functions, unless a job brings its own', async () => {
  const script = await runner.storeScript({
    language: 'lua',
    source: 'return host.who()',
    functions: { who: () => 'stored' },
  });
  const interpreter = await runner.createInterpreter({ script });
  const own = { functions: { who: () => 'own' } };
  const jobs = await Promise.all([script.run(), script.run(own), interpreter.run(), interpreter.run(own)]);
  expect(jobs.map(({ result }) => result)).toEqual(['stored', 'own', 'stored', 'own']);
});

test('onOutput gets bytes that are not text, and cancels the script by throwing', async () => {
  const onOutput = (output: OutputEvent) => {
    throw output;
  };
  const run = runner.run(
    { language: 'lua', source: 'io.write("\\xff") while true do end', limits: { timeMs: '1h' } },
    { onOutput },
  );
  await expect(run).rejects.toEqual({ stream: 'stdout', text: '\ufffd', base64: '/w==' });
  expect((await lua('return 1', {})).result).toBe(1);
});
