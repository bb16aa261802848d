import { expect } from 'vitest';
import type { Context } from '../context.ts';

// The service has one worker, so each job here follows the last in the same interpreter.
export function isolation(context: Context): void {
  const { dialect } = context;
  const { assign, bytes, memoryValue, print, read, repeat, scripts } = dialect;

  context.test('nothing that a job changes reaches the next, however it ends', async () => {
    const observe = async () => {
      const { status, stdout, stderr, memory, usage } = await context.run(scripts.witness, { seed: 5, stdin: 'mine' });
      return { status, stdout, stderr, memory, steps: usage.steps };
    };
    const before = await observe();
    expect(before.status).toBe('ok');
    const endings = [
      ['ok', '', {}],
      ['ok', '', { debug: { guardBytes: 64, scribble: true, leaks: true, trace: true } }],
      ['error', dialect.fail('broken'), {}],
      ['step_limit', dialect.spin, { limits: { steps: 1_000_000 } }],
      ['memory_limit', scripts.hoard, { limits: { memoryBytes: '1MiB' } }],
    ] as const;
    for (const [status, ending, options] of endings) {
      expect((await context.run([scripts.vandal, ending], { stdin: 'theirs', ...options })).status).toBe(status);
      expect(await observe()).toEqual(before);
    }
  });

  context.test('a job that grew large leaves a worker as good as new', async () => {
    const before = await context.run(scripts.busy, { seed: 1 });
    const large = await context.run(assign('kept', bytes(40_000_000)), { limits: { memoryBytes: '128MiB' } });
    expect(large.status).toBe('ok');
    expect(await context.run(scripts.busy, { seed: 1 })).toMatchObject({
      stdout: before.stdout,
      memory: before.memory,
    });
  });

  context.test("a raw block shows none of an earlier job's bytes, nor of this one's", async () => {
    const litter = repeat(50, assign('secret', bytes(300)));
    await context.run(litter);
    const peeks = [0, 150, 299].map((offset) => print(memoryValue('peek', read('block'), offset)));
    const source = [litter, assign('block', memoryValue('ckalloc', 300)), ...peeks];
    expect((await context.run(source, { debug: { rawMemory: true } })).stdout).toBe('0\n0\n0\n');
  });

  context.test('random numbers follow the seed, which is new for each job and reported', async () => {
    const source = print(dialect.random);
    const first = await context.run(source);
    const second = await context.run(source);
    expect(second.stdout).not.toBe(first.stdout);
    expect((await context.run(source, { seed: first.seed })).stdout).toBe(first.stdout);
  });
}
