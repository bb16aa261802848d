import { describe, expect, onTestFinished, test } from 'vitest';
import { EARLIER_JOBS, type Site } from '../../sandboxes/allocator/types.ts';
import { createRunner, type Diff } from '../../src/index.ts';
import { compareDumps, MAX_COMPARED_SITES } from '../../src/reports/diff.ts';
import { keep } from '../helpers/interpreters.ts';
import { readPprof, sum } from '../helpers/pprof.ts';
import { lua, spin } from '../helpers/scripts.ts';
import { type Job, startService, until } from '../helpers/service.ts';
import { useService, verdict } from '../helpers/suite.ts';

const service = useService(startService, { languages: ['lua5.4', 'tcl8.6'] });

const pathOf = (job: Pick<Job, 'id'>, from: Pick<Job, 'id'>) => `/v1/jobs/${job.id}/memory/diff?from=${from.id}`;
const SIZES =
  'collectgarbage("stop") same = ("s"):rep(7000)\ngrows = ("g"):rep(input[1])\nshrinks = ("h"):rep(input[2])\ncollectgarbage() collectgarbage()';

test('a diff has what changed, the largest growth first, in every format', async () => {
  const tenant = await service.tenant();
  const before = await tenant.run(lua(SIZES, { input: [2000, 9000] }));
  const after = await tenant.run(lua(SIZES, { input: [52_000, 4000] }));
  const path = pathOf(after, before);
  expect(await tenant.get(path)).toEqual({
    ...{ bytes: 45_000, packets: 0, baseline: { bytes: 0, packets: 0 }, truncated: false },
    sites: [
      { file: 'main.lua', line: 2, kind: 'string', bytes: 50_000, packets: 0 },
      { file: 'main.lua', line: 3, kind: 'string', bytes: -5000, packets: 0 },
    ],
  });
  expect((await tenant.text(`${path}&format=text`)).split('\n').map((row) => row.trim().split(/ +/).join(' '))).toEqual(
    ['bytes blocks kind site', '+50,000 0 string main.lua:2', '-5,000 0 string main.lua:3', '+45,000 0 (all)', ''],
  );
  expect((await readPprof(tenant, `${path}&format=pprof`)).samples).toEqual([
    { stack: ['main.lua:2'], values: { inuse_objects: 0, inuse_space: 50_000 } },
    { stack: ['main.lua:3'], values: { inuse_objects: 0, inuse_space: -5000 } },
  ]);
  expect(await tenant.get(pathOf(after, after))).toMatchObject({ bytes: 0, sites: [] });
});

test('a running job is compared as it is now, on either side', async () => {
  const tenant = await service.tenant();
  const [running, ended] = [await tenant.start(spin()), await tenant.run(lua(''))];
  await until(async () => (await tenant.job(running.id)).usage.steps > 100_000);
  const grown = await tenant.get<Diff>(pathOf(running, ended));
  expect(grown.sites[0]).toMatchObject({ line: 1, kind: 'string' });
  expect(grown.sites[0].bytes).toBeGreaterThan(100_000);
  expect(await tenant.get(pathOf(ended, running))).toMatchObject({ bytes: -grown.bytes });
});

test("only two of one tenant's jobs that have begun are compared", async () => {
  const [tenant, other] = [await service.tenant({ maxRunning: 1 }), await service.tenant()];
  const [own, foreign] = [await tenant.run(lua('')), await other.run(lua(''))];
  await tenant.start(spin());
  const [queued, cancelled] = [await tenant.submit(lua('')), await tenant.submit(lua(''))];
  await tenant.cancel(cancelled.id);
  for (const [client, path, expected, detail] of [
    [tenant, pathOf(own, foreign), '404 not_found', foreign.id],
    [tenant, pathOf(foreign, own), '404 not_found', foreign.id],
    [service.admin, pathOf(own, foreign), '400 invalid_request', `tenant "${tenant.id}"`],
    [tenant, pathOf(own, { id: 'nothing' }), '404 not_found', '"nothing"'],
    [tenant, pathOf(own, { id: '' }), '400 invalid_request', 'from'],
    [tenant, `/v1/jobs/${own.id}/memory/diff`, '400 invalid_request', 'from'],
    [tenant, pathOf(own, queued), '409 job_not_started', queued.id],
    [tenant, pathOf(cancelled, own), '404 no_report', cancelled.id],
  ] as const) {
    const answer = await client.send('GET', path);
    expect([verdict(answer), answer.body]).toMatchObject([expected, { detail: expect.stringContaining(detail) }]);
  }
});

test.each([
  ['lua', 'main.lua', 'last = ("r"):rep(90000)\nall = all or {} all[#all + 1] = ("x"):rep(20000)\ncollectgarbage()'],
  ['tcl', 'main.tcl', 'set last [string repeat r 90000]\nlappend all [string repeat x 20000]\nlist'],
])(
  'in a kept %s interpreter it is the leak of a call, and not what the call replaced',
  async (language, name, source) => {
    const tenant = await service.tenant();
    const kept = await keep(tenant, { language });
    const [, second, third] = [await kept.run(source), await kept.run(source), await kept.run(source)];
    const { bytes, baseline, sites } = await tenant.get<Diff>(pathOf(third, second));
    expect(sites[0]).toMatchObject({ file: `${name}#3`, line: 2 });
    for (const leak of [bytes, sites[0].bytes]) expect(leak / 20_000).toBeCloseTo(1, 1);
    expect(baseline.bytes + sum(sites.map((site) => site.bytes))).toBe(bytes);
  },
);

test('the library compares results, and a result with a dump', async () => {
  const runner = await createRunner({ languages: ['lua'] });
  onTestFinished(() => runner.close());
  const kept = await runner.createInterpreter({ language: 'lua' });
  const first = await kept.run({ source: 'all = {}' });
  const between = await kept.dump();
  const second = await kept.run({ source: '\nall[1] = ("x"):rep(20000)' });
  const diff = second.diff(first);
  expect(diff).toMatchObject({ bytes: second.memory.currentBytes - first.memory.currentBytes });
  expect(diff?.sites[0]).toMatchObject({ file: 'main.lua#2', line: 2 });
  expect(second.diff(between)).toEqual(diff);
  expect(second.diff(await runner.run({ language: 'lua', source: '' }, { signal: AbortSignal.abort() }))).toBeNull();
  expect(() => second.diff(first.id as never)).toThrow('diff takes the result of another job');
});

describe('comparing', () => {
  const site = (file: string, bytes: number, line = 1): Site => ({ file, line, kind: 'string', bytes, packets: 1 });
  const dumpOf = (sites: Site[]) => {
    const currentBytes = sum(sites.map(({ bytes }) => bytes));
    return { currentBytes, currentPackets: sites.length, baseline: { bytes: 0, packets: 0 }, sites };
  };
  const changes = (after: Site[], before: Site[]) =>
    compareDumps(dumpOf(after), dumpOf(before)).sites.map(({ file, bytes }) => `${file} ${bytes}`);

  test('blocks that were only renamed to earlier jobs have not grown', () => {
    const after = [{ ...site(EARLIER_JOBS, 900), packets: 2 }, site('a#300', 50)];
    expect(changes(after, [site('a#1', 500), site('b#2', 400)])).toEqual(['a#300 50']);
  });

  test('jobs are set off against each other only on the same line of the same name', () => {
    expect(changes([site('a#2', 30)], [site('a#1', 500)])).toEqual(['a#1 -470']);
    expect(changes([site('a#2', 30), site('a#3', 20)], [])).toEqual(['a#2 30', 'a#3 20']);
    expect(changes([site('b#2', 30)], [site('a#1', 500)])).toEqual(['b#2 30', 'a#1 -500']);
    expect(changes([site('a#2', 30, 2)], [site('a#1', 500)])).toEqual(['a#2 30', 'a#1 -500']);
  });

  test('past the bound on sites it says so, and its totals stay exact', () => {
    const many = Array.from({ length: MAX_COMPARED_SITES + 1 }, (_, line) => site('a', 10, line));
    const { bytes, truncated, sites } = compareDumps(dumpOf(many), dumpOf([]));
    expect([bytes, truncated, sites.length]).toEqual([10 * many.length, true, MAX_COMPARED_SITES]);
  });
});
