import { expect } from 'vitest';
import type { Job, Trace } from '../../helpers/service.ts';
import type { Context } from '../context.ts';

export function detectors(context: Context): void {
  const { dialect } = context;
  const { assign, attempt, bytes, memory, memoryValue, print, read, repeat, scripts, file } = dialect;
  const block = read('block');
  const poke = (offset: number, byte: number) => memory('poke', block, offset, byte);
  const free = memory('ckfree', block);
  const work = repeat(30, assign('passing', bytes(100)));

  /** Line 1 allocates 21 bytes, and `lines` follow. Gives the report's lines, and the parts that vary. */
  async function trip(lines: string[], debug: object = {}) {
    const source = [assign('block', memoryValue('ckalloc', 21)), ...lines];
    const job: Job = await context.run(source, { debug: { rawMemory: true, trace: true, ...debug } });
    expect(job.status).toBe('heap_corruption');
    const { events } = await context.service.get<Trace>(`/v1/jobs/${job.id}/memory/trace?limit=10000`);
    const own = events.findLast(({ op, size, line }) => op === 'ckalloc' && size === 21 && line === 1);
    return {
      job,
      report: job.error?.message.split('\n') ?? [],
      at: (line: number) => `at ${own?.address.toString(16)}, ${file} ${line}`,
      origin: `21 bytes allocated at (${file} 1)`,
      ending: [`block serial ${own?.serial}`, `allocation count: ${job.memory.totalMallocs}`],
    };
  }

  context.test('an overrun is noticed at the free, which cannot be caught', async () => {
    const { job, report, at, origin, ending } = await trip([poke(21, 65), poke(23, 0), attempt(free), print('"on"')]);
    const changed = ['high guard byte 0 is 0x41  \tA', 'high guard byte 2 is 0x0'];
    expect(report).toEqual([...changed, `high guard failed ${at(4)}`, origin, ...ending]);
    expect(job).toMatchObject({ stdout: '', error: { file, line: 4 } });
  });

  context.test('an underrun is noticed at the free', async () => {
    const { report, at, origin, ending } = await trip([poke(-1, 1), free]);
    expect(report).toEqual(['low guard byte 0 is 0x1', `low guard failed ${at(3)}`, origin, ...ending]);
  });

  context.test("damage to a block that is never freed is noticed at the job's end", async () => {
    const before = (await context.service.metric('guardzone_guard_failures_total{tenant="default"}')) ?? 0;
    const { job, report, at, origin, ending } = await trip([poke(21, 1)]);
    expect(report).toEqual([
      'high guard byte 0 is 0x1',
      `high guard failed ${at(job.error?.line ?? -1)}`,
      origin,
      ...ending,
    ]);
    expect(await context.service.metric('guardzone_guard_failures_total{tenant="default"}')).toBe(before + 1);
  });

  context.test('guardBytes catches a write far from the block', async () => {
    const { report, at, origin, ending } = await trip([poke(21 + 299, 1), free], { guardBytes: 300 });
    expect(report).toEqual(['high guard byte 299 is 0x1', `high guard failed ${at(3)}`, origin, ...ending]);
  });

  context.test('a double free names both frees', async () => {
    const { report, at, origin, ending } = await trip([free, work, free]);
    expect(report).toEqual([`double free ${at(4)}`, origin, `freed at (${file} 2)`, ...ending]);
  });

  context.test('scribble fills blocks, and reports a write after free', async () => {
    const peek = print(memoryValue('peek', block, 5));
    const { job, report, at, origin, ending } = await trip([peek, free, peek, poke(5, 7), memory('check')], {
      scribble: true,
    });
    expect(job.stdout).toBe(`${0xaa}\n${0x55}\n`);
    expect(report).toEqual([
      'freed byte 5 is 0x7',
      `write after free ${at(6)}`,
      origin,
      `freed at (${file} 3)`,
      ...ending,
    ]);
  });

  for (const [name, first, debug] of [
    ['the option', '', { validate: true }],
    ['the command', memory('validate', true), {}],
  ] as const) {
    context.test(`validate notices at the next allocation: ${name}`, async () => {
      const { report, at, origin, ending } = await trip([first, `${poke(21, 1)}; ${work}`, work, free], debug);
      expect(report).toEqual(['high guard byte 0 is 0x1', `high guard failed ${at(3)}`, origin, ...ending]);
    });
  }

  context.test('memory check notices at once', async () => {
    const { report, at, origin, ending } = await trip([memory('check'), poke(-8, 1), memory('check')]);
    expect(report).toEqual(['low guard byte 7 is 0x1', `low guard failed ${at(4)}`, origin, ...ending]);
  });

  context.test("checkHeap's advice narrows down to the line", async () => {
    const lines = [work, work, `${work}; ${poke(21, 1)}; ${work}`, work, work, free];
    let checkHeap = { start: 1, each: 200 };
    for (let round = 0; round < 5; round++) {
      const { job } = await trip(lines, { checkHeap });
      const advice = /try checkHeap: (\{.*\})/.exec(job.error?.message ?? '');
      if (advice === null) {
        expect(job.error?.line).toBe(4);
        expect(job.error?.message).toMatch(
          new RegExp(`failed at operation \\d+; it last passed at operation \\d+ \\(${file} 4\\)`),
        );
        return;
      }
      checkHeap = JSON.parse(advice[1]);
    }
    expect.unreachable('the advice never came to an end');
  });

  context.test('fence stops at the very access', async () => {
    const write = await trip([poke(20, 1), attempt(poke(21, 1))], { fence: true });
    expect(write.report).toEqual([
      `fence: write of offset 21, outside the block ${write.at(3)}`,
      write.origin,
      ...write.ending,
    ]);
    const far = await trip([memory('peek', block, -5000)], { fence: true });
    expect(far.report[0]).toBe(`fence: read of offset -5000, outside the block ${far.at(2)}`);
    const { report, at, origin, ending } = await trip([free, memory('peek', block, 0)], { fence: true });
    expect(report).toEqual([
      `fence: read after free, offset 0 of the block ${at(3)}`,
      origin,
      `freed at (${file} 2)`,
      ...ending,
    ]);
  });

  context.test('with every option on, a clean script trips nothing and leaks nothing', async () => {
    const flags = {
      trace: true,
      validate: true,
      scribble: true,
      stacks: true,
      leaks: true,
      rawMemory: true,
      fence: true,
    };
    const debug = { ...flags, guardBytes: 24, checkHeap: { start: 1, each: 7 } };
    const source = [assign('block', memoryValue('ckalloc', 21)), poke(0, 1), poke(20, 1), free, scripts.busy];
    const job = await context.run(source, { debug });
    expect(job).toMatchObject({ status: 'ok', result: dialect.result(500500), warnings: [] });
    expect(await context.service.get(`/v1/jobs/${job.id}/memory/leaks`)).toMatchObject({
      unfreed: [],
      unfreedBytes: 0,
    });
  });
}
