import { expect } from 'vitest';
import type { Profile } from '../../../src/index.ts';
import { readPprof, sum } from '../../helpers/pprof.ts';
import { type Job, until } from '../../helpers/service.ts';
import type { Context } from '../context.ts';

export function profiles(context: Context): void {
  const { dialect } = context;
  const { assign, bytes, print, repeat, spin, file, scripts } = dialect;

  /** Its lines, and its stacks if it has any, must add up to its totals. */
  async function profileOf({ id }: Job): Promise<Profile> {
    const profile = await context.service.get<Profile>(`/v1/jobs/${id}/profile`);
    for (const rows of [profile.lines, profile.stacks ?? profile.lines]) {
      for (const cost of ['steps', 'allocatedBytes', 'allocations'] as const) {
        expect(sum(rows.map((row) => row[cost]))).toBe(profile[cost]);
      }
      expect(rows.toSorted((one, other) => other.steps - one.steps)).toEqual(rows);
    }
    return profile;
  }

  const replay = (job: Job, changes: object) => context.service.ok<Job>('POST', `/v1/jobs/${job.id}/replay`, changes);

  context.test("a profile adds up to the job's steps, however short the job is and however it ends", async () => {
    const ends = ['', print(1), scripts.busy, scripts.malformed, dialect.fail('no'), dialect.exit(3), scripts.recurse];
    for (const source of ends) {
      const job = await context.run(source);
      const profile = await profileOf(job);
      expect(profile).toMatchObject({ steps: job.usage.steps, allocations: 0, hasAllocations: false });
      expect(new Set(profile.lines.map((line) => line.file))).toEqual(new Set([file]));
    }
  });

  context.test('a job of a few thousand steps has them on its loop', async () => {
    const job = await context.run([
      assign('a', '1'),
      repeat(dialect.cases === 'lua' ? 3000 : 100, ''),
      assign('b', '2'),
    ]);
    expect(job.usage.steps).toBeLessThan(10_000);
    expect((await profileOf(job)).lines[0]).toMatchObject({ file, line: 2 });
  });

  context.test('lines have their true shares, and a replay has the same profile', async () => {
    const rounds = dialect.cases === 'lua' ? 200_000 : 5000;
    const job = await context.run([repeat(rounds, ''), repeat(3 * rounds, ''), repeat(rounds, '')]);
    const profile = await profileOf(job);
    expect(profile.lines[0].line).toBe(2);
    expect(profile.lines[0].steps / profile.steps).toBeCloseTo(0.6, 1);
    expect(await profileOf(await replay(job, {}))).toEqual(profile);
  });

  for (const [status, limits] of Object.entries({ time_limit: { timeMs: 250 }, step_limit: { steps: 1_000_001 } })) {
    context.test(`${status} is explained by the line where the steps went`, async () => {
      const job = await context.run([assign('kept', bytes(5000)), spin], { limits });
      const { steps, lines } = await profileOf(job);
      expect([job.status, steps, lines[0].line]).toEqual([status, job.usage.steps, 2]);
      expect(lines[0].steps / steps).toBeGreaterThan(0.9);
    });
  }

  context.test('a running job has a profile, which grows', async () => {
    const job = await context.service.start(context.request(['', spin], { debug: { profile: true, stacks: true } }));
    const after = (steps: number) => until(() => profileOf(job).then((profile) => profile.steps > steps && profile));
    const { lines, stacks } = await after((await after(100_000)).steps);
    expect([lines[0], stacks?.[0].stack[0]]).toMatchObject([{ line: 2 }, { line: 2 }]);
    const { usage } = await context.service.cancel(job.id);
    expect((await profileOf(job)).steps).toBe(usage.steps);
  });

  context.test('debug.profile counts every allocation, freed or not, and changes nothing else', async () => {
    const source = [assign('kept', bytes(30_000)), repeat(300, assign('passing', bytes(20_000)))];
    const plain = await context.run(source, { limits: { memoryBytes: '2MiB' } });
    const job = await replay(plain, { debug: { profile: true } });
    expect(job).toMatchObject({ status: 'ok', memory: plain.memory, usage: { steps: plain.usage.steps } });
    const { lines, allocations, allocatedBytes, stacks } = await profileOf(job);
    expect(lines.find(({ line }) => line === 2)?.allocatedBytes).toBeGreaterThan(300 * 20_000);
    expect(stacks).toBeUndefined();
    const traced = await replay(plain, { debug: { trace: true } });
    const { events } = await context.service.get<{ events: { op: string; size: number }[] }>(
      `/v1/jobs/${traced.id}/memory/trace`,
    );
    const sizes = events.filter(({ op }) => op === 'ckalloc').map(({ size }) => size);
    expect([allocations, allocatedBytes]).toEqual([sizes.length, sum(sizes)]);
  });

  context.test('with stacks, steps and allocations have their callers, in JSON and in pprof', async () => {
    const job = await context.run(scripts.nested, { debug: { profile: true, stacks: true } });
    const { stacks = [], steps, allocations, allocatedBytes } = await profileOf(job);
    const inner = stacks.find((row) => row.allocatedBytes >= 50_000);
    expect(inner?.steps).toBeGreaterThan(0);
    expect(inner?.stack).toMatchObject([{ function: 'inner', line: 2 }, { function: 'outer', line: 5 }, { line: 7 }]);
    const { types, samples, totals } = await readPprof(context.service, `/v1/jobs/${job.id}/profile?format=pprof`);
    expect(types).toEqual(['steps/count', 'alloc_objects/count', 'alloc_space/bytes']);
    expect(totals).toEqual({ steps, alloc_objects: allocations, alloc_space: allocatedBytes });
    expect(samples.find(({ values }) => values.alloc_space >= 50_000)?.stack).toEqual(
      [2, 5, 7].map((line) => `${file}:${line}`),
    );
  });

  context.test('profiling does not move the place where a step limit stops a job', async () => {
    const source = repeat(1e9, `${print(1)}; ${dialect.writeFile('out', 'x')}; ${repeat(50, assign('a', bytes(99)))}`);
    for (const steps of [1, 777, 12_345, 54_321]) {
      const plain = await context.run(source, { limits: { steps } });
      const { status, stdout, error, memory } = plain;
      const job = await replay(plain, { debug: { profile: true, stacks: true } });
      expect(job).toMatchObject({ status, stdout, error, memory, usage: { steps } });
      expect([(await profileOf(plain)).steps, (await profileOf(job)).steps]).toEqual([steps, steps]);
    }
  });

  const PEAK = [
    assign('small', bytes(20_000)),
    assign('large', bytes(900_000)),
    assign('large', '0'),
    dialect.cases === 'lua' ? 'collectgarbage()' : '',
    repeat(20, assign('small', bytes(10_000))),
  ];

  async function expectStopAtPeak(job: Job): Promise<void> {
    const { maximumBytes, maximumAtMalloc, totalMallocs, currentBytes } = job.memory;
    expect(maximumAtMalloc).toBeLessThan(totalMallocs);
    expect(currentBytes).toBeLessThan(maximumBytes - 500_000);
    const stopped = await replay(job, { debug: { breakOnMalloc: maximumAtMalloc } });
    expect(stopped).toMatchObject({ status: 'breakpoint', memory: { currentBytes: maximumBytes, maximumAtMalloc } });
    const dump = await context.service.dump(stopped.id);
    expect([dump.currentBytes, dump.sites[0].line]).toEqual([maximumBytes, 2]);
  }

  context.test('a replay that breaks at maximumAtMalloc stops at the peak', async () => {
    await expectStopAtPeak(await context.run(PEAK));
  });

  context.test("a stored script's jobs stop at their peak too, and their profiles leave its setup out", async () => {
    const setup = `${scripts.library}\n${repeat(20_000, '')}`;
    await context.service.ok('PUT', '/v1/scripts/peak', { ...context.request(PEAK), setup });
    for (const debug of [{}, { guardBytes: 16 }]) {
      const job = await context.service.run({ script: 'peak', debug });
      await expectStopAtPeak(job);
      const { steps, lines } = await profileOf(job);
      expect([steps, ...new Set(lines.map((line) => line.file))]).toEqual([job.usage.steps, file]);
    }
  });
}
