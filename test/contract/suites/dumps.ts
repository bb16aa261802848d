import { expect } from 'vitest';
import type { Dump, Job, Leaks, Timeline, Trace } from '../../helpers/service.ts';
import type { Context } from '../context.ts';

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

export function dumps(context: Context): void {
  const { dialect } = context;
  const { assign, bytes, memory, memoryValue, read, scripts, file } = dialect;
  const dumpOf = async (...args: Parameters<Context['run']>): Promise<Dump> => {
    const job = await context.run(...args);
    expect(job.error).toBeNull();
    return context.service.dump(job.id);
  };

  context.test('a dump adds up, is sorted, and its blocks do not overlap', async () => {
    const dump = await dumpOf(scripts.busy, { debug: { dumpBlocks: 100_000 } });
    const { baseline, sites, blocks } = dump;
    expect(dump.truncated).toBe(false);
    expect(baseline.bytes + sum(sites.map(({ bytes }) => bytes))).toBe(dump.currentBytes);
    expect(baseline.packets + blocks.length).toBe(dump.currentPackets);
    expect(sum(blocks.map(({ size }) => size))).toBe(dump.currentBytes - baseline.bytes);
    expect(sites).toEqual(sites.toSorted((left, right) => right.bytes - left.bytes));
    expect(new Set(blocks.map(({ serial }) => serial)).size).toBe(blocks.length);
    const byAddress = blocks.toSorted((left, right) => left.start - right.start);
    expect(byAddress.filter((block, index) => index > 0 && block.start <= byAddress[index - 1].end + 16)).toEqual([]);
  });

  context.test('dumpBlocks keeps the largest, and says that it cut', async () => {
    const { blocks, truncated } = await dumpOf(scripts.nested, { debug: { dumpBlocks: 1 } });
    expect(truncated).toBe(true);
    expect(blocks).toHaveLength(1);
    expect(blocks[0].size).toBeGreaterThanOrEqual(50_000);
  });

  for (const name of ['nested', 'coroutine'] as const) {
    context.test(`a block has the line that allocated it: ${name}`, async () => {
      const { sites, blocks } = await dumpOf(scripts[name]);
      expect(sites[0]).toMatchObject({ file, line: 2 });
      expect(blocks[0]).toMatchObject({ file, line: 2, tag: null });
    });
  }

  context.test("a module's block has the module's file", async () => {
    const { blocks } = await dumpOf(dialect.loadHelper, {
      modules: { helper: `\n\n${assign('kept', bytes(50_000))}` },
    });
    expect(blocks[0]).toMatchObject({ file: 'helper', line: 3 });
  });

  context.test('stacks gives the calls behind a block', async () => {
    const { stack } = (await dumpOf(scripts.nested, { debug: { stacks: true } })).blocks[0];
    expect(stack).toEqual([
      { function: expect.stringContaining('inner'), file, line: 2 },
      { function: expect.stringContaining('outer'), file, line: 5 },
      { function: expect.any(String), file, line: 7 },
    ]);
  });

  context.test('the text dump has the format of Tcl, and a tag stays on its line', async () => {
    const job = await context.run([memory('tag', 'big\tone'), assign('kept', bytes(50_000))]);
    const { start, end, size } = (await context.service.dump(job.id)).blocks[0];
    const text = await context.service.text(`/v1/jobs/${job.id}/memory/active?format=text`);
    const hex = (address: number) => address.toString(16).padStart(8);
    expect(text.split('\n')[0]).toBe(
      `${hex(start)} - ${hex(end)}  ${String(size).padStart(7)} @ ${file} 2 big\\u0009one`,
    );
  });

  context.test('the timeline has the peak, though it came and went', async () => {
    const raw = [assign('block', memoryValue('ckalloc', 3_000_000)), memory('ckfree', read('block'))];
    const job = await context.run(raw, { debug: { rawMemory: true } });
    const { samples } = await context.service.get<Timeline>(`/v1/jobs/${job.id}/memory/timeline`);
    expect(job.memory.currentBytes).toBeLessThan(3_000_000);
    expect(Math.max(...samples.map(({ bytes }) => bytes))).toBe(job.memory.maximumBytes);
  });

  context.test('a replay repeats every allocation, so it can break on a block of the dump', async () => {
    const { service } = context;
    const first = await context.run([assign('n', dialect.random), scripts.busy], { debug: { trace: true } });
    const replay = (body: object) => service.ok<Job>('POST', `/v1/jobs/${first.id}/replay`, body);
    const traceOf = ({ id }: Job) => service.get<Trace>(`/v1/jobs/${id}/memory/trace?limit=10000`);
    const second = await replay({});
    expect(second.memory).toEqual(first.memory);
    expect(await traceOf(second)).toEqual(await traceOf(first));

    const block = (await service.dump(first.id)).blocks.find(({ line }) => line === 4);
    const stopped = await replay({ debug: { breakOnMalloc: block?.serial, dumpBlocks: 100_000, stacks: true } });
    expect(stopped).toMatchObject({
      status: 'breakpoint',
      error: { line: 4 },
      memory: { totalMallocs: block?.serial },
    });
    expect((await service.dump(stopped.id)).blocks).toContainEqual(expect.objectContaining(block));
  });

  context.test('a forgotten raw block is the one leak', async () => {
    const source = [
      assign('freed', memoryValue('ckalloc', 10)),
      assign('lost', memoryValue('ckalloc', 3)),
      memory('poke', read('lost'), 1, 65),
      memory('ckfree', read('freed')),
    ];
    const { id, status } = await context.run(source, { debug: { rawMemory: true, leaks: true } });
    const leaks = await context.service.get<Leaks>(`/v1/jobs/${id}/memory/leaks`);
    expect(status).toBe('ok');
    expect(leaks).toMatchObject({ unfreed: [{ size: 3, kind: 'raw', file, line: 2 }], unfreedBytes: 3 });
    const [{ serial, start }] = leaks.unfreed;
    const [first] = (await context.service.text(`/v1/jobs/${id}/memory/leaks?format=text`)).split('\n');
    const preview = `{00 41 00 ${'.. '.repeat(13)}.A..............}`;
    expect(first).toBe(`unfreed: <${serial}> ${file}(2), 3 bytes at 0x${start.toString(16)}  \t${preview}`);
  });

  context.test('a script that fails or exits leaks nothing either', async () => {
    for (const ending of [dialect.fail('broken'), dialect.exit(0)]) {
      const { id } = await context.run([scripts.coroutine, ending], { debug: { leaks: true } });
      expect(await context.service.get(`/v1/jobs/${id}/memory/leaks`)).toMatchObject({ unfreed: [], unfreedBytes: 0 });
    }
  });
}
