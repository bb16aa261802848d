// Kept interpreters: each job starts from the last one's image, and leaves the next.
import { beforeAll, expect } from 'vitest';
import { openReports } from '../../../sandboxes/allocator/reports/open.ts';
import { EARLIER_JOBS, MAX_JOB_NAMES } from '../../../sandboxes/runtime/job-names.ts';
import type { Outcome } from '../../../sandboxes/types.ts';
import { fingerprint, Images, Kept, languageOf, resultOf, textOf } from '../../helpers/images.ts';
import { dumpOf, scriptOf, UNSUPERVISED } from '../../helpers/sandbox.ts';
import type { Context } from '../context.ts';

const traced = ({ reports }: Outcome): number => openReports(reports).trace?.events.length ?? 0;

/** Those that hold strings of 50,000 bytes, and how many. */
const largeSites = (outcome: Outcome): string[] =>
  [...dumpOf(outcome).sites]
    .filter(({ bytes }) => bytes >= 40_000)
    .map(({ file, line, bytes }) => `${file}:${line} × ${Math.round(bytes / 50_000)}`)
    .sort();

export function kept(context: Context): void {
  const { dialect } = context;
  const { scripts, file, give, print, read, assign, call, memory } = dialect;
  const lines = (...statements: string[]): string => statements.join('\n');
  const collect = dialect.cases === 'lua' ? 'collectgarbage()' : '';
  let here: Images;
  beforeAll(async () => {
    here = await Images.boot(dialect.id);
  });

  if (!languageOf(dialect.id).canKeep) {
    context.test('it refuses to be kept', async () => {
      expect(() => here.keep('').run('')).toThrow(`${dialect.id} cannot be kept between jobs`);
    });
    return;
  }

  context.test('globals, files, open files, env and counters carry over', async () => {
    const session = here.keep('', '', { files: { given: 'one\ntwo\n' } });
    const first = session.run(lines(assign('a', '7'), dialect.open('log', 'w'), dialect.writeLine('first')), {
      env: { A: 'a' },
    });
    session.run(lines(assign('big', dialect.bytes(500_000)), assign('big', '0'), collect));
    session.run(dialect.writeLine('second'));
    session.run(lines(dialect.open('given', 'r'), print(dialect.readLine)));
    const { liveBytes } = session.image;
    const values = [read('a'), dialect.getenv('A'), dialect.readLine, dialect.readFile('log')];
    const last = session.run(lines(...values.map(print)));
    expect(textOf(last.stdout)).toBe('7\na\ntwo\nfirst\nsecond\n\n');
    expect(last.memory.totalMallocs).toBeGreaterThan(first.memory.totalMallocs);
    expect(last.memory.maximumBytes).toBeGreaterThan(liveBytes + 400_000);
    expect(last.memory.baselineBytes).toBe(liveBytes);
    expect(session.image.liveBytes).toBe(last.memory.currentBytes);
    expect(session.run('', { returnFiles: ['*'] }).files?.map(([path]) => path)).toEqual(['log']);
  });

  context.test("a job has none of the last one's input, arguments or stdin", async () => {
    const session = here.keep('', scripts.echo);
    const readOne = dialect.cases === 'lua' ? 'io.read(1)' : 'read stdin 1';
    session.run(readOne, { stdin: 'left unread' });
    for (const n of [1, 2]) {
      const job = session.run(null, { inputJson: `{"n":${n}}`, args: [`arg${n}`], stdin: `in${n}` });
      expect([resultOf(job), textOf(job.stdout)]).toEqual([dialect.result(2 * n), `arg${n}\nin${n}\n`]);
    }
    expect(resultOf(session.run(give(read('input'))))).toEqual(resultOf(here.run(give(read('input')))));
  });

  context.test('random numbers follow the seed, or go on', async () => {
    const session = here.keep('');
    const [first, second] = textOf(here.run(dialect.repeat(2, print(dialect.random))).stdout).split('\n');
    const draw = (keepsRandom: boolean): string => textOf(session.run(print(dialect.random), {}, keepsRandom).stdout);
    expect([draw(false), draw(true), draw(false)].map((text) => text.trim())).toEqual([first, second, first]);
  });

  context.test('an error keeps its effects; a stop or an exit leaves no image', async () => {
    const session = here.keep('');
    expect(session.run(lines(assign('a', '1'), dialect.fail('no'))).error).toMatchObject({
      file: `${file}#1`,
      line: 2,
    });
    expect(session.run(scripts.malformed)).toMatchObject({ status: 'syntax_error', error: { line: 2 } });
    const { image } = session;
    const change = (rest: string): string => lines(assign('a', '2'), rest);
    const overrun = memory('poke', dialect.memoryValue('ckalloc', 8), 8, 0);
    const cancelled = here.sandbox.run(
      scriptOf(here.language, change(dialect.spin)),
      { ...UNSUPERVISED, checkIn: (job) => job.cancel() },
      { image, runs: 'source', leavesImage: true },
    );
    const stopped = [
      cancelled,
      session.run(change(dialect.exit(0))),
      session.run(change(scripts.hoard), { limits: { memoryBytes: 2 ** 20 } }),
      session.run(change(dialect.spin), { limits: { steps: 50_000 } }),
      session.run(change(dialect.spin), { limits: { timeMs: 5 } }),
      session.run(change(print('"too long"')), { limits: { outputBytes: 3 } }),
      session.run(change(dialect.writeFile('f', 'too long')), { limits: { outputBytes: 20 }, returnFiles: ['f'] }),
      session.run(change(overrun), { debug: { rawMemory: true } }),
    ];
    expect(stopped.map(({ status }) => status).join(' ')).toBe(
      'cancelled ok memory_limit step_limit time_limit output_limit output_limit heap_corruption',
    );
    expect(stopped.filter((outcome) => 'image' in outcome)).toEqual([]);
    expect(resultOf(session.run(give(read('a'))))).toEqual(dialect.result(1));
  });

  context.test('a job stopped at any allocation leaves the interpreter byte for byte as it was', async () => {
    const session = here.keep('', '', { modules: { helper: scripts.library } });
    const tagged = lines(memory('tag', 'one'), assign('block', dialect.memoryValue('ckalloc', 8)));
    const debug = { rawMemory: true, stacks: true };
    const { totalMallocs } = session.run(lines(tagged, dialect.open('log', 'w')), { debug }).memory;
    const { image } = session;
    const before = fingerprint(image);
    const source = lines(
      ...[memory('tag', 'two'), memory('ckfree', read('block')), dialect.loadHelper, call('grow')],
      ...[dialect.writeLine('more'), dialect.writeFile('new', 'text'), scripts.busy],
    );
    const whole = new Kept(here, image).run(source, { debug });
    expect(resultOf(whole)).toEqual(dialect.result(500_500));
    const count = whole.memory.totalMallocs - totalMallocs;
    for (let nth = 1; nth <= count; nth += 1 + (nth >> 4)) {
      expect(session.run(source, { debug: { ...debug, breakOnMalloc: totalMallocs + nth } }).status).toBe('breakpoint');
    }
    expect(session.image).toBe(image);
    expect(fingerprint(image)).toBe(before);
    const again = session.run(source, { debug });
    expect([again.memory, [...dumpOf(again).blocks]]).toEqual([whole.memory, [...dumpOf(whole).blocks]]);
  });

  context.test("a dump shows what earlier jobs hold, under each job's own name", async () => {
    const session = here.keep('', lines('', assign('stored', dialect.bytes(50_000))));
    session.run(scripts.library);
    session.run(assign('a', dialect.bytes(50_000)));
    session.run(assign('b', dialect.bytes(50_000)));
    for (const source of [null, call('grow'), call('grow')]) session.run(source);
    const last = session.run(call('fail'));
    expect(last.error).toMatchObject({ file: `${file}#1`, line: 6 });
    expect(largeSites(last)).toEqual([`${file}#1:3 × 2`, `${file}#2:1 × 1`, `${file}#3:1 × 1`, `${file}:2 × 1`]);
  });

  context.test('what a script switches on stays on, and what a request does ends with its job', async () => {
    const session = here.keep('');
    const work = assign('a', dialect.bytes(100));
    expect(traced(session.run(work, { debug: { trace: true } }))).toBeGreaterThan(0);
    expect(traced(session.run(work))).toBe(0);
    session.run(memory('trace', true));
    expect([session.run(work), session.run(work)].map(traced)).not.toContain(0);
    const { totalMallocs } = session.run(memory('trace', false)).memory;
    expect(traced(session.run(work))).toBe(0);
    session.run(memory('break_on_malloc', totalMallocs + 1000));
    expect(session.run(dialect.repeat(2000, work)).status).toBe('breakpoint');
  });

  context.test('tags, stacks and raw blocks carry over', async () => {
    const session = here.keep(scripts.library);
    const debug = { rawMemory: true, stacks: true, scribble: true };
    session.run(lines(memory('tag', 'cache'), assign('block', dialect.memoryValue('ckalloc', 8))), { debug });
    session.run(lines('', call('grow'), memory('tag', '')), { debug });
    const freed = session.run(memory('ckfree', read('block')), { debug });
    expect(dumpOf(freed).blocks.at(0)).toMatchObject({ tag: 'cache', stack: [{ line: 3 }, { file: `${file}#2` }] });
    const { message } = session.run(memory('ckfree', read('block')), { debug }).error ?? {};
    expect(message).toContain(`8 bytes allocated at (${file}#1 2)\nfreed at (${file}#3 1)`);
  });

  context.test('a job may ask for leaks or other guards, and the interpreter lives on', async () => {
    const session = here.keep('');
    const asked = session.run(lines(assign('a', '1'), dialect.open('log', 'w')), { debug: { leaks: true } });
    expect(openReports(asked.reports).leaks?.unfreedBytes).toBe(0);
    const next = session.run(give(read('a')), { debug: { guardBytes: 32 } });
    expect([resultOf(next), next.warnings]).toEqual([dialect.result(1), ['guardBytes stays 8 in this interpreter']]);
  });

  context.test('a thousand jobs leave the image no larger, and old functions keep their lines', async () => {
    const session = here.keep('');
    session.run(scripts.library);
    const runMany = (count: number): Outcome => {
      for (let job = 0; job < count; job++) {
        const churn = [memory('tag', `job ${job}`), dialect.writeFile('file', `${job}`), collect];
        expect(session.run(lines(...churn), { debug: { stacks: true } }).status).toBe('ok');
      }
      return session.run(call('grow'));
    };
    runMany(MAX_JOB_NAMES);
    const { sizeBytes, liveBytes } = session.image;
    const last = runMany(4 * MAX_JOB_NAMES - 1);
    expect(largeSites(last)).toEqual([`${file}#1:3 × 2`]);
    expect(session.image.liveBytes - liveBytes).toBeLessThan(52_000);
    expect(session.image.sizeBytes - sizeBytes).toBeLessThan(150_000);
  });

  context.test('when too many jobs hold memory, those that hold the least share one name', async () => {
    const session = here.keep('');
    const count = 2 * MAX_JOB_NAMES;
    for (let job = 1; job <= count; job++) session.run(assign(`v${job}`, dialect.bytes(job % 100 ? 2000 : 9000)));
    const blocks = [...dumpOf(session.run(collect)).blocks].filter(
      ({ kind, size }) => kind === 'string' && size > 1999,
    );
    const names = blocks.map((block) => block.file);
    expect(names.length).toBe(count);
    expect(names.slice(0, 5).sort()).toEqual([100, 200, 300, 400, 500].map((job) => `${file}#${job}`));
    expect(names).toContain(EARLIER_JOBS);
    expect(new Set(names).size).toBeLessThanOrEqual(MAX_JOB_NAMES + 1);
  });
}
