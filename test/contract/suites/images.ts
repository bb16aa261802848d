// Stored scripts: a setup leaves an image, and each job starts from it.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { beforeAll, expect } from 'vitest';
import { openReports } from '../../../sandboxes/allocator/reports/open.ts';
import type { Outcome } from '../../../sandboxes/types.ts';
import { CLOCK_MS, fingerprint, Images, resultOf, textOf } from '../../helpers/images.ts';
import { dumpOf, scriptOf } from '../../helpers/sandbox.ts';
import type { Context } from '../context.ts';

const OTHER_THREAD = `
  const { parentPort, workerData: { registry, id, assets, script, image } } = require('node:worker_threads');
  import(registry).then(({ LANGUAGES }) => {
    const sandbox = LANGUAGES.find((language) => language.id === id).boot(assets);
    const start = { image, runs: 'stored', leavesImage: false };
    parentPort.postMessage(sandbox.run(script, { checkIn() {}, sleep() {} }, start));
  });`;

/** All of an outcome that does not depend on the clock. */
const essence = (outcome: Outcome): unknown[] => [
  outcome.status,
  Object.values(outcome.result).map(textOf),
  textOf(outcome.stdout),
  outcome.memory,
  outcome.steps,
  [...dumpOf(outcome).blocks],
];

export function images(context: Context): void {
  const { dialect } = context;
  const { scripts, file, give, print, read, assign, call } = dialect;
  const setupFile = file.replace('main', 'setup');
  const lines = (...statements: string[]): string => statements.join('\n');
  let here: Images;
  beforeAll(async () => {
    here = await Images.boot(dialect.id);
  });

  context.test('a setup is an ordinary job, and its script is not run', async () => {
    const setup = here.prepare(lines(print('"ready"'), give('7')), dialect.fail('ran'));
    expect([textOf(setup.stdout), resultOf(setup)]).toEqual(['ready\n', dialect.result(7)]);
    expect(setup.image?.liveBytes).toBe(setup.memory.currentBytes);
  });

  context.test('each job has its own input, arguments and stdin, and none of the output of the setup', async () => {
    const image = here.imageOf(lines(scripts.witness, print('"ready"')), scripts.echo, { stdin: 'of the setup' });
    for (const n of [1, 2]) {
      const job = here.call(image, { inputJson: `{"n":${n}}`, args: [`arg${n}`], stdin: `in${n}` });
      expect([resultOf(job), textOf(job.stdout)]).toEqual([dialect.result(2 * n), `arg${n}\nin${n}\n`]);
    }
  });

  context.test('a setup that fails or exits, or a script that does not compile, leaves no image', async () => {
    const endings = [
      here.prepare(`\n${dialect.fail('no')}`),
      here.prepare(scripts.malformed),
      here.prepare(dialect.exit(0)),
      here.prepare('', scripts.malformed),
      here.prepare(scripts.hoard, '', { limits: { memoryBytes: 2 ** 20 } }),
    ];
    expect(endings.map(({ status, error, image }) => [status, error?.file, error?.line, image])).toEqual([
      ['error', setupFile, 2, undefined],
      ['syntax_error', setupFile, 2, undefined],
      ['error', setupFile, 1, undefined],
      ['syntax_error', file, 2, undefined],
      ['memory_limit', setupFile, 3, undefined],
    ]);
    expect(endings[3]?.error?.message).toBe(here.run(scripts.malformed).error?.message);
  });

  context.test("no job sees another's changes, and other images in between make no difference", async () => {
    const image = here.imageOf(scripts.library, lines(scripts.witness, scripts.vandal));
    const other = here.imageOf(scripts.vandal, scripts.hoard);
    const before = fingerprint(image);
    const ordinary = essence(here.run(scripts.witness));
    const first = here.call(image, { stdin: 'text' });
    expect(first.error).toBeNull();
    expect(here.call(other, { limits: { memoryBytes: 2 ** 21 } }).status).toBe('memory_limit');
    expect(essence(here.call(image, { stdin: 'text' }))).toEqual(essence(first));
    expect(essence(here.run(scripts.witness))).toEqual(ordinary);
    expect(fingerprint(image)).toBe(before);
  });

  context.test("a job's random numbers are those of its own seed", async () => {
    const image = here.imageOf(assign('drawn', dialect.random), give(dialect.random));
    const draw = (seed: number): unknown => resultOf(here.call(image, { seed }));
    expect(draw(5)).not.toEqual(draw(6));
    expect(draw(5)).toEqual(resultOf(here.run(give(dialect.random), { seed: 5 })));
  });

  context.test("a job finds the setup's files, handles, folder and env, and no other job's", async () => {
    const { writeFile, readFile, getenv } = dialect;
    const setup = lines(dialect.changeFolder('data'), writeFile('made', 'by setup'), dialect.open('rows', 'r'));
    const source = lines(
      ...[dialect.readLine, readFile('made'), readFile('other'), getenv('A'), getenv('B')].map(print),
      dialect.attempt(print(readFile('/tmp/left'))),
      ...['made', 'other', '/tmp/left'].map((path) => writeFile(path, 'by a job')),
    );
    const files = { 'data/rows': 'one\ntwo\nthree\n', 'data/other': 'given' };
    const env = { A: 'a', B: 'b' };
    const image = here.imageOf(lines(setup, print(dialect.readLine)), source, { files, env });
    const first = here.call(image, { env: { B: 'own' }, returnFiles: ['data/*'] });
    expect(textOf(first.stdout)).toBe('two\nby setup\ngiven\na\nown\n');
    expect(first.files?.map(([path, bytes]) => `${path}: ${textOf(bytes)}`)).toEqual([
      'data/made: by a job',
      'data/other: by a job',
    ]);
    expect(textOf(here.call(image).stdout)).toBe('two\nby setup\ngiven\na\nb\n');
  });

  context.test('a job can load a module that the setup did not, for the same steps among any number', async () => {
    const modules = { helper: lines('', assign('kept', dialect.bytes(50_000))) };
    const source = lines(dialect.loadHelper, give(dialect.readFile('lib/1')));
    const [few, many] = [2, 2000].map((length) => {
      const files = Object.fromEntries(Array.from({ length }, (_, index) => [`lib/${index}`, 'text']));
      return here.call(here.imageOf('', source, { modules, files }));
    }) as [Outcome, Outcome];
    expect(resultOf(many)).toBe('text');
    expect(dumpOf(many).sites.at(0)).toMatchObject({ file: 'helper', line: 2 });
    expect(many.steps).toBe(few.steps);
  });

  context.test("the image is the job's baseline, and counts against its limit", async () => {
    const image = here.imageOf(assign('kept', dialect.bytes(400_000)), give('1'));
    const job = here.call(image);
    expect(image.liveBytes).toBeGreaterThan(here.sandbox.baselineBytes + 400_000);
    expect(image.liveBytes).toBeLessThan(here.sandbox.baselineBytes + 420_000);
    expect(job.memory.baselineBytes).toBe(image.liveBytes);
    expect(job.memory.maximumBytes).toBeLessThan(image.liveBytes + 20_000);
    expect(dumpOf(job).currentBytes - dumpOf(job).baseline.bytes).toBeLessThan(20_000);
    const memoryBytes = image.liveBytes - 1;
    const refused = here.call(image, { limits: { memoryBytes } });
    expect(refused.status).toBe('memory_limit');
    expect(refused.error?.message).toContain(`memory limit of ${memoryBytes} bytes exceeded`);
  });

  context.test("dumps, stacks, errors and limits give the lines of the setup's functions", async () => {
    const grown = here.call(here.imageOf(scripts.library, lines('', call('grow'))), { debug: { stacks: true } });
    expect(dumpOf(grown).blocks.at(0)).toMatchObject({
      file: setupFile,
      line: 3,
      stack: [
        { file: setupFile, line: 3 },
        { file, line: 2 },
      ],
    });
    expect(here.call(here.imageOf(scripts.library, call('fail'))).error).toMatchObject({ file: setupFile, line: 6 });
    expect(here.call(here.imageOf('', lines('', dialect.fail('own')))).error).toMatchObject({ file, line: 2 });
    const greedy = here.imageOf(scripts.library, dialect.repeat(1000, call('grow')));
    expect(here.call(greedy)).toMatchObject({ status: 'memory_limit', error: { file: setupFile, line: 3 } });
    const endless = here.imageOf('', dialect.spin);
    expect(here.call(endless, { limits: { steps: 5000 } })).toMatchObject({ status: 'step_limit', steps: 5000 });
    expect(here.call(endless, { limits: { timeMs: 20 } }).status).toBe('time_limit');
  });

  context.test("a job overruns, with guards of its own size, or leaks, a raw block of the setup's", async () => {
    const debug = { rawMemory: true };
    const setup = lines(dialect.writeFile('made', 'text'), assign('block', dialect.memoryValue('ckalloc', 24)));
    const overrun = here.imageOf(setup, dialect.memory('poke', read('block'), 24 + 15, 1), { debug });
    expect(here.call(overrun, { debug }).error?.message).toContain('outside the block and its guard zones');
    const caught = here.call(overrun, { debug: { ...debug, guardBytes: 16 } });
    expect(caught.status).toBe('heap_corruption');
    expect(caught.error?.message).toContain(`24 bytes allocated at (${setupFile} 2)`);
    const leaky = here.call(here.imageOf(setup, give('1'), { debug }), { debug: { leaks: true } });
    expect([...(openReports(leaky.reports).leaks?.unfreed ?? [])]).toMatchObject([{ file: setupFile, size: 24 }]);
  });

  context.test('a job stopped at any allocation leaves the image as it was', async () => {
    const image = here.imageOf(scripts.library, lines(dialect.writeFile('new', 'text'), call('grow'), scripts.busy));
    const before = fingerprint(image);
    const whole = here.call(image);
    const first = Math.min(...[...dumpOf(whole).blocks].map(({ serial }) => serial));
    const last = whole.memory.totalMallocs;
    for (let step = 0; step <= 60; step++) {
      const breakOnMalloc = Math.round(first + ((last - first) * step) / 60);
      expect(here.call(image, { debug: { breakOnMalloc } }).status).toBe('breakpoint');
    }
    expect(fingerprint(image)).toBe(before);
    expect(essence(here.call(image))).toEqual(essence(whole));
  });

  context.test('the same setup, seed and clock give the same image', async () => {
    const source = give(dialect.id === 'tcl8.6' ? '[list $before $after]' : '{before, after}');
    const image = here.imageOf(scripts.clocks, source, { seed: 3 });
    const elsewhere = new Images(here.language, here.assets);
    elsewhere.run(scripts.busy);
    const again = elsewhere.imageOf(scripts.clocks, source, { seed: 3 });
    expect(fingerprint(again)).toBe(fingerprint(image));
    const seen = resultOf(here.call(image));
    expect(resultOf(elsewhere.call(again))).toEqual(seen);
    expect(resultOf(here.call(here.imageOf(scripts.clocks, source, { seed: 4 })))).not.toEqual(seen);
  });

  context.test('the setup sees the clock that it is given, and a job the real one', async () => {
    const image = here.imageOf(assign('began', dialect.now), lines(print(read('began')), give(dialect.now)));
    const startSeconds = Math.floor(Date.now() / 1000);
    const job = here.call(image);
    expect(textOf(job.stdout)).toBe(`${CLOCK_MS / 1000}\n`);
    expect(Number(resultOf(job))).toBeGreaterThanOrEqual(startSeconds - 1);
  });

  context.test('an image moves to another thread', async () => {
    const setup = lines(scripts.library, dialect.open('rows', 'r'));
    const source = lines(call('grow'), print(dialect.readLine), dialect.loadHelper, scripts.busy);
    const image = here.imageOf(setup, source, { files: { rows: 'one\n' }, modules: { helper: print('"helped"') } });
    const registry = new URL('../../../dist/sandboxes/registry.js', import.meta.url).href;
    const workerData = { registry, id: dialect.id, assets: here.assets, script: scriptOf(here.language, ''), image };
    const worker = new Worker(OTHER_THREAD, { eval: true, workerData });
    const [there] = await once(worker, 'message');
    await worker.terminate();
    expect(textOf(there.stdout)).toContain('one\nhelped\n');
    expect(essence(there)).toEqual(essence(here.call(image)));
  });
}
