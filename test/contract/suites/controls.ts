import { expect } from 'vitest';
import type { Job, Trace } from '../../helpers/service.ts';
import type { Context } from '../context.ts';

const RAW = { debug: { rawMemory: true } };

// Tracing and breaking, from the request and from the script.
export function controls(context: Context): void {
  const { dialect } = context;
  const { assign, bytes, memory, memoryValue, print, read, repeat, scripts, file } = dialect;
  const traceOf = ({ id }: Job) => context.service.get<Trace>(`/v1/jobs/${id}/memory/trace?limit=10000`);
  const allocate = (name: string, size: number) => assign(name, memoryValue('ckalloc', size));

  context.test('a trace has every allocation once, and each free', async () => {
    const job = await context.run([allocate('block', 777), memory('ckfree', read('block'))], {
      debug: { rawMemory: true, trace: true },
    });
    const { events, dropped } = await traceOf(job);
    const serials = events.filter(({ op }) => op === 'ckalloc').map(({ serial }) => serial);
    expect(dropped).toBe(0);
    expect(serials).toEqual(serials.map((_, index) => job.memory.totalMallocs - serials.length + 1 + index));
    const address = events.find(({ size }) => size === 777)?.address.toString(16);
    const lines = (await context.service.text(`/v1/jobs/${job.id}/memory/trace?format=text`)).split('\n');
    expect(lines.filter((line) => line.includes(' 777 '))).toEqual([
      `ckalloc ${address} 777 ${file} 1`,
      `ckfree ${address} 777 ${file} 2`,
    ]);
  });

  context.test('a long trace keeps its last 100,000 events, and counts the rest', async () => {
    const churn = repeat(60_000, memory('ckfree', memoryValue('ckalloc', 8)));
    const job = await context.run(churn, { debug: { rawMemory: true, trace: true } });
    const { dropped } = await traceOf(job);
    expect(dropped).toBeGreaterThanOrEqual(20_000);
    const last = await context.service.get<Trace>(`/v1/jobs/${job.id}/memory/trace?after=${dropped + 99_999}`);
    expect(last.events).toHaveLength(1);
  });

  context.test('traceOnAtMalloc and breakOnMalloc act at that very allocation', async () => {
    const { totalMallocs } = (await context.run(scripts.busy, { seed: 1 })).memory;
    const debug = { traceOnAtMalloc: totalMallocs - 20, breakOnMalloc: totalMallocs - 10 };
    const job = await context.run(scripts.busy, { seed: 1, debug });
    const allocations = (await traceOf(job)).events.filter(({ op }) => op === 'ckalloc');
    expect(job.status).toBe('breakpoint');
    expect(allocations[0].serial).toBe(debug.traceOnAtMalloc);
    expect(allocations.at(-1)).toMatchObject({ serial: debug.breakOnMalloc, line: job.error?.line });
  });

  context.test('a script switches its own trace', async () => {
    const source = [
      allocate('a', 701),
      memory('trace', true),
      allocate('b', 702),
      memory('trace', false),
      allocate('c', 703),
    ];
    const { events } = await traceOf(await context.run(source, RAW));
    expect(events.filter(({ size }) => size > 700 && size < 704)).toMatchObject([{ size: 702, line: 3 }]);
  });

  context.test('a script sets its own trace start and breakpoint, and cannot catch it', async () => {
    const { totalMallocs } = (await context.run('')).memory;
    const source = [
      memory('trace_on_at_malloc', totalMallocs + 2000),
      memory('break_on_malloc', totalMallocs + 3000),
      dialect.attempt(repeat(5000, memory('ckalloc', 8))),
    ];
    const job = await context.run(source, RAW);
    expect(job).toMatchObject({
      status: 'breakpoint',
      error: { line: 3 },
      memory: { totalMallocs: totalMallocs + 3000 },
    });
    expect((await traceOf(job)).events.find(({ op }) => op === 'ckalloc')?.serial).toBe(totalMallocs + 2000);
  });

  context.test('a script tags blocks and reads its own dump', async () => {
    const source = [memory('tag', 'cache'), assign('kept', bytes(50_000)), print(memoryValue('active'))];
    const [largest] = (await context.run(source)).stdout.split('\n');
    expect(largest).toMatch(new RegExp(`^ *[0-9a-f]+ - +[0-9a-f]+ +5\\d{4} @ ${file} 2 cache$`));
  });

  context.test('init fills new blocks with 0xAA', async () => {
    const source = [memory('init', true), allocate('block', 4), print(memoryValue('peek', read('block'), 3))];
    expect((await context.run(source, RAW)).stdout).toBe('170\n');
  });

  context.test('raw blocks need their option', async () => {
    const job = await context.run(['', allocate('block', 4)]);
    expect(job).toMatchObject({ status: 'error', error: { line: 2, message: expect.stringContaining('rawMemory') } });
  });

  context.test('a raw block is under the memory limit', async () => {
    const job = await context.run(dialect.attempt(allocate('block', 20_000_000)), RAW);
    expect(job.status).toBe('memory_limit');
  });

  context.test('a script reaches only its own raw blocks and their guards', async () => {
    const block = read('block');
    const misuses = [
      [memory('poke', block, 24, 0), 'outside the block and its guard zones (-8 to 23)'],
      [memory('peek', block, -9), 'outside the block'],
      [memory('peek', block, 2 ** 32), 'outside the block'],
      [memory('peek', 2 ** 32 + 1, 0), 'not a handle'],
      [memory('peek', 2, 0), 'not a handle'],
      [memory('ckfree', 0), 'not a handle'],
      [memory('poke', block, 0, 256), 'from 0 to 255'],
      [memory('ckalloc', -1), 'whole number'],
    ];
    for (const [misuse, message] of misuses) {
      const { status, error } = await context.run([allocate('block', 16), misuse], RAW);
      expect({ status, ...error }, misuse).toMatchObject({
        status: 'error',
        message: expect.stringContaining(message),
      });
    }
  });
}
