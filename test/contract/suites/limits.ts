import { expect } from 'vitest';
import type { Job, Problem } from '../../helpers/service.ts';
import type { Context } from '../context.ts';

const MIB = 2 ** 20;

export function limits(context: Context): void {
  const { dialect } = context;
  const { assign, attempt, bytes, print, repeat, spin, file } = dialect;

  context.test('the memory limit names itself and its line, and the dump shows who holds the memory', async () => {
    const job = await context.run(dialect.scripts.hoard, { limits: { memoryBytes: 2 * MIB } });
    expect(job).toMatchObject({ status: 'memory_limit', error: { file, line: 3 } });
    expect(job.error?.message).toContain(`memory limit of ${2 * MIB} bytes`);
    expect(job.memory.refusals).toBeGreaterThan(0);
    const { sites } = await context.service.dump(job.id);
    expect(sites[0]).toMatchObject({ file, line: 3 });
  });

  const ENDLESS = {
    memory_limit: [assign('big', bytes(8 * MIB)), { memoryBytes: 2 * MIB }],
    time_limit: [spin, { timeMs: 250 }],
    step_limit: [spin, { steps: 2_000_000 }],
    output_limit: [repeat(1e9, print('"again"')), { outputBytes: 1000 }],
  } as const;
  for (const [status, [statement, limit]] of Object.entries(ENDLESS)) {
    context.test(`${status} cannot be caught, and keeps the output, the line and the dump`, async () => {
      const job = await context.run([print('"began"'), attempt(statement), print('"went on"')], { limits: limit });
      expect(job).toMatchObject({ status, error: { file, line: 2 } });
      expect(job.error?.message).toContain(`limit of ${Object.values(limit)[0]}`);
      expect(job.stdout).toMatch(/^began\n/);
      expect(job.stdout).not.toContain('went on');
      expect((await context.service.dump(job.id)).currentBytes).toBe(job.memory.currentBytes);
    });
  }

  context.test('output is kept up to the very limit', async () => {
    const source = print(bytes(999));
    expect((await context.run(source, { limits: { outputBytes: 1000 } })).status).toBe('ok');
    const cut = await context.run(source, { limits: { outputBytes: 600 } });
    expect(cut).toMatchObject({ status: 'output_limit', stdout: 'x'.repeat(600) });
  });

  context.test('the result counts as output', async () => {
    const job = await context.run(['', `return ${bytes(2000)}`], { limits: { outputBytes: 1000 } });
    expect(job).toMatchObject({ status: 'output_limit', result: null });
  });

  context.test('the input counts as memory', async () => {
    const input = Array.from({ length: 50_000 }, (_, index) => `item ${index} of a list that is too long`);
    expect((await context.run('', { input, limits: { memoryBytes: MIB } })).status).toBe('memory_limit');
  });

  context.test('steps are the same in every run, and are an exact limit', async () => {
    const run = (steps: number | null) => context.run(dialect.scripts.busy, { seed: 1, limits: { steps } });
    const { steps } = (await run(null)).usage;
    expect(await run(steps)).toMatchObject({ status: 'ok', usage: { steps } });
    expect((await run(steps - 1)).status).toBe('step_limit');
  });

  context.test('garbage does not count against the limit', async () => {
    const source = [assign('kept', bytes(MIB)), repeat(200, assign('passing', bytes(200_000)))];
    const job = await context.run(source, { limits: { memoryBytes: (await context.baselineBytes()) + 2.2 * 1e6 } });
    expect(job.error).toBeNull();
  });

  context.test('large guards meet the footprint bound, which the message names', async () => {
    const job = await context.run(dialect.scripts.hoard, {
      debug: { guardBytes: 1024 },
      limits: { memoryBytes: 4 * MIB },
    });
    expect(job.status).toBe('memory_limit');
    expect(job.error?.message).toContain(`footprint limit of ${17 * MIB} bytes`);
    expect(job.memory.footprintBytes).toBeLessThanOrEqual(17 * MIB);
  });

  context.test('every limit from 1 KiB up gives a refusal, memory_limit or the right result', async () => {
    const baselineBytes = await context.baselineBytes();
    const expected = await context.run(dialect.scripts.busy);
    expect(expected.result).toEqual(dialect.result(500500));
    const neededBytes = expected.memory.maximumBytes - baselineBytes;
    const sweep = [1024, baselineBytes - 1];
    for (let step = 0; step <= 120; step++) sweep.push(baselineBytes + Math.round((neededBytes * step) / 100));
    const seen = new Set<string>();
    for (const memoryBytes of sweep) {
      const request = context.request(dialect.scripts.busy, { limits: { memoryBytes } });
      const { status, body } = await context.service.send<Job & Problem>('POST', '/v1/jobs', request);
      expect(status).toBe(memoryBytes < baselineBytes ? 400 : 200);
      seen.add(status === 400 ? 'refused' : body.status);
      if (status === 400) expect(body.detail).toContain(String(baselineBytes));
      else await context.checkAccounts(body);
      if (body.status === 'ok') expect(body).toMatchObject({ result: expected.result, stdout: expected.stdout });
    }
    expect([...seen]).toEqual(['refused', 'memory_limit', 'ok']);
  });
}
