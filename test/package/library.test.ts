import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import {
  createRunner,
  createServer,
  type KeptInterpreter,
  Problem,
  type Runner,
  runScript,
  SetupProblem,
} from '../../src/index.ts';
import { Client, folderForTest } from '../helpers/service.ts';

const SPIN = { language: 'lua', source: 'while true do end', limits: { timeMs: 60_000 } };

test('runScript runs one script, and its reports outlive the worker', async () => {
  const job = await runScript({
    language: 'LUA',
    source: 'kept = {}\nwhile true do kept[#kept + 1] = ("x"):rep(input.n) .. #kept end',
    input: { n: 1000 },
    limits: { memoryBytes: '1MiB' },
  });
  expect(job).toMatchObject({ language: 'lua5.4', status: 'memory_limit', error: { file: 'main.lua', line: 2 } });
  expect(job.dump()?.sites[0]).toMatchObject({ line: 2, kind: 'string' });
  expect(job.timeline()?.some(({ bytes }) => bytes === job.memory.maximumBytes)).toBe(true);
  expect(job.leaks()).toBeNull();
});

describe('a runner', () => {
  let runner: Runner;
  beforeAll(async () => {
    runner = await createRunner({ workers: 2, languages: ['lua'] });
  });
  afterAll(() => runner?.close());

  test('gives each of many scripts its own result', async () => {
    const inputs = Array.from({ length: 50 }, (_, index) => index);
    const jobs = await Promise.all(
      inputs.map((input) => runner.run({ language: 'lua', source: 'return -input', input })),
    );
    expect(jobs.map(({ result }) => result)).toEqual(inputs.map((input) => 0 - input));
  });

  test('keeps 64-bit integers exact as text, whatever else the job holds', async () => {
    const source = Buffer.from('print([[,"stdout":"]]) return {input + 2, {a = 1, stdout = ""}}');
    const { resultJson } = await runner.run({ language: 'lua', source, inputJson: '9007199254740993' });
    expect(resultJson).toMatch(/^\[9007199254740995,\{.*"stdout":"".*\}\]$/);
  });

  test('cancels running and waiting scripts by a signal, and goes on', async () => {
    const controller = new AbortController();
    const jobs = [1, 2, 3].map(() => runner.run(SPIN, controller));
    controller.abort();
    jobs.push(runner.run(SPIN, controller));
    expect((await Promise.all(jobs)).map(({ status }) => status)).toEqual(Array(4).fill('cancelled'));
    expect((await runner.run({ language: 'lua', source: 'return 1' })).result).toBe(1);
  });

  test.each([
    [{ language: 'cobol' }, 'unknown_language'],
    [{ language: 'tcl' }, 'language_unavailable'],
    [{ limit: {} }, 'unknown_field'],
    [{ source: undefined }, 'invalid_request'],
    [{ limits: { memoryBytes: '1GiB' } }, 'limit_too_high'],
    [{ input: 1, inputJson: '1' }, 'invalid_request'],
    [{ inputJson: '1,"seed":2' }, 'invalid_json'],
  ])('refuses %j as the service would', async (fields, code) => {
    const refusal = await runner.run({ language: 'lua', source: '', ...(fields as object) }).catch((error) => error);
    expect(refusal).toBeInstanceOf(Problem);
    expect(refusal.code).toBe(code);
  });
});

test('closing a runner settles every script, and refuses more', async () => {
  const runner = await createRunner({ languages: ['lua'] });
  const jobs = [runner.run(SPIN), runner.run(SPIN)];
  await runner.close();
  expect((await Promise.all(jobs)).map(({ status }) => status)).toEqual(['cancelled', 'cancelled']);
  await expect(runner.run(SPIN)).rejects.toMatchObject({ code: 'shutting_down' });
});

test('createServer gives the service, with room for more routes behind its key', async () => {
  const options = { port: 0, workers: 1, languages: ['lua'], adminKey: 'sesame', logLevel: 'silent' } as const;
  const server = await createServer({ ...options, dataDir: folderForTest() });
  onTestFinished(server.close);
  server.app.get('/mine', async () => 'mine');
  const client = new Client(await server.listen(), 'sesame');
  expect((await client.run({ language: 'lua', source: 'return 6 * 7' })).result).toBe(42);
  expect(await client.text('/mine')).toBe('mine');
  expect((await client.as(null).send('GET', '/mine')).status).toBe(401);
});

test.each([
  [{ adminkey: 'sesame' }, 'There is no option "adminkey". Did you mean adminKey?'],
  [{ adminKey: '' }, 'The option adminKey must be'],
  [{ workers: 0 }, 'The option workers must be a whole number from 1 to 256.'],
  [{ allowAnonymous: 'false' }, 'The option allowAnonymous must be true or false.'],
  [{ languages: 'lua' }, 'The option languages must be an array of names.'],
])('createServer refuses %j', async (options, message) => {
  await expect(createServer(options as object)).rejects.toThrow(message);
});

test('files and standard input may be bytes', async () => {
  const job = await runScript({
    language: 'lua',
    main: 'app/go.lua',
    files: { 'app/go.lua': Buffer.from('return {io.read("a"):byte(1, -1)}', 'utf16le'), notes: 'text' },
    stdin: new Uint8Array([0, 255]),
    returnFiles: ['*'],
  });
  expect(job).toMatchObject({ name: 'app/go.lua', resultJson: '[0,255]', files: {} });
});

test('a script reads its files and environment, and what it writes comes back beside an exact result', async () => {
  const job = await runScript({
    language: 'tcl',
    source: `set f [open stdout wb]; puts -nonewline $f [read [open data rb]]$env(END); close $f
      set f [open result w]; close $f; return 9007199254740993`,
    files: { data: new Uint8Array([255]) },
    env: { END: '!' },
    returnFiles: ['*'],
  });
  expect(job.files).toEqual({ result: '', stdout: { base64: '/yE=' } });
  expect(job.resultJson).toMatch(/^"?9007199254740993"?$/);
});

const DIALECTS = [
  {
    language: 'lua',
    files: { 'twice.lua': Buffer.from('return function(text) return text .. text end') },
    setup: 'twice = require "twice"; calls = 0; print("set up")',
    source: 'calls = calls + 1; return twice(input) .. calls',
    failing: 'x = 1\nerror("no good")',
    hold: 'held = ("x"):rep(100000)',
    spoil: 'held = "spoilt"; while true do end',
    length: 'return #held',
    unfinished: 'if',
  },
  {
    language: 'tcl',
    files: { 'twice.tcl': Buffer.from('proc twice {text} {return $text$text}') },
    setup: 'source twice.tcl; set calls 0; puts "set up"',
    source: 'return [twice $input][incr calls]',
    failing: 'set x 1\nerror "no good"',
    hold: 'set held [string repeat x 100000]; list',
    spoil: 'set held spoilt; while 1 {}',
    length: 'string length $held',
    unfinished: 'if {',
  },
];

describe.each(DIALECTS)(
  'in $language',
  ({ language, files, setup, source, failing, hold, spoil, length, unfinished }) => {
    let runner: Runner;
    beforeAll(async () => {
      runner = await createRunner({ workers: 2, languages: [language] });
    });
    afterAll(() => runner?.close());
    const store = (fields = {}) => runner.storeScript({ language, files, setup, source, ...fields });

    test('each call of a stored script starts from its setup, with its limits as defaults', async () => {
      const script = await store({ limits: { memoryBytes: '2MiB' } });
      expect(script.setupJob.stdout).toBe('set up\n');
      const inputs = Array.from({ length: 30 }, (_, index) => `n${index}`);
      const jobs = await Promise.all(inputs.map((input) => script.run({ input })));
      expect(jobs.map(({ result }) => result)).toEqual(inputs.map((input) => `${input}${input}1`));
      expect(jobs[0]).toMatchObject({ stdout: '', limits: { memoryBytes: 2 ** 21 } });
      expect((await script.run({ input: 'a', limits: { memoryBytes: '3MiB' } })).limits.memoryBytes).toBe(3 * 2 ** 20);
    });

    test('a setup is run again for a call that its image does not suit', async () => {
      const job = await (await store()).run({ input: 'a', debug: { guardBytes: 32 } });
      expect(job).toMatchObject({ result: 'aa1', stdout: '' });
    });

    test('a setup that fails, or a script that does not compile, is refused with its job', async () => {
      const refusal = await store({ setup: failing }).catch((error) => error);
      expect(refusal).toBeInstanceOf(SetupProblem);
      expect(refusal).toMatchObject({ code: 'setup_failed', job: { error: { file: `setup.${language}`, line: 2 } } });
      expect(refusal.message).toContain('no good');
      await expect(store({ source: unfinished })).rejects.toMatchObject({ job: { status: 'syntax_error' } });
    });

    test('closing a script lets its calls end, and refuses more', async () => {
      const script = await store();
      const jobs = Promise.all(['a', 'b', 'c'].map((input) => script.run({ input })));
      await script.close();
      expect((await jobs).map(({ result }) => result)).toEqual(['aa1', 'bb1', 'cc1']);
      await expect(script.run()).rejects.toMatchObject({ code: 'not_found' });
      await expect(runner.createInterpreter({ script })).rejects.toMatchObject({ code: 'not_found' });
    });

    test('an interpreter keeps what a job leaves, shows who holds it, and goes back after a stop', async () => {
      const kept = await runner.createInterpreter({ language });
      const before = await kept.memory();
      expect((await kept.run({ source: hold })).status).toBe('ok');
      const after = await kept.memory();
      expect(after.currentBytes - before.currentBytes).toBeGreaterThan(100_000);
      expect((await kept.dump())?.sites[0]).toMatchObject({ file: `main.${language}#1`, line: 1 });
      expect((await kept.run({ source: spoil, limits: { timeMs: 20 } })).status).toBe('time_limit');
      expect((await kept.run({ source: spoil }, { signal: AbortSignal.abort() })).status).toBe('cancelled');
      expect(await kept.memory()).toEqual(after);
      expect(Number((await kept.run({ source: Buffer.from(length) })).result)).toBe(100_000);
    });

    test("an interpreter from a script runs the script's jobs in order, and leaves the script as it was", async () => {
      const script = await store();
      const kept = await runner.createInterpreter({ script });
      const jobs = await Promise.all(['a', 'b', 'c'].map((input) => kept.run({ input })));
      expect(jobs.map(({ result }) => result)).toEqual(['aa1', 'bb2', 'cc3']);
      expect((await script.run({ input: 'd' })).result).toBe('dd1');
    });

    test('closing an interpreter cancels its jobs, and refuses more', async () => {
      const kept = await runner.createInterpreter({ language, limits: { timeMs: 60_000 } });
      const jobs = [kept.run({ source: spoil }), kept.run({ source: hold })];
      await kept.memory();
      await kept.close();
      await kept.close();
      expect((await Promise.all(jobs)).map(({ status }) => status)).toEqual(['cancelled', 'cancelled']);
      for (const use of [() => kept.run({ source: hold }), () => kept.memory(), () => kept.dump()]) {
        await expect(use()).rejects.toMatchObject({ code: 'not_found' });
      }
    });
  },
);

test('scripts and interpreters refuse what the service would, and end with their runner', async () => {
  const [runner, other] = await Promise.all([
    createRunner({ languages: ['lua5.4', 'lua5.3'] }),
    createRunner({ languages: [] }),
  ]);
  onTestFinished(() => other.close());
  const script = await runner.storeScript({ language: 'lua5.3', setup: 'n = 2', source: 'return n * input' });
  expect((await script.run({ input: 21 })).result).toBe(42);
  // More than a tenant of the service may keep.
  const many = Array.from({ length: 17 }, () =>
    runner.createInterpreter({ language: 'lua', limits: { memoryBytes: '64MiB' } }),
  );
  const [kept] = (await Promise.all(many)) as [KeptInterpreter];
  const untyped = (fields: object): never => fields as never;
  const refusals: [() => Promise<unknown>, string][] = [
    [() => runner.storeScript(untyped({ ...SPIN, input: 1 })), 'input is not stored with a script'],
    [() => script.run(untyped({ source: '' })), 'Give script or source, not both'],
    [() => runner.run(untyped({ ...SPIN, interpreter: kept.id })), 'Call run() on the interpreter itself'],
    [() => runner.createInterpreter({}), 'language or script is required'],
    [() => runner.createInterpreter({ script }), 'lua5.3 interpreter cannot be kept'],
    [() => other.createInterpreter({ script }), "this runner's storeScript()"],
    [() => kept.run(), 'source or sourceBase64 is required'],
    [() => kept.run({ source: '', limits: { memoryBytes: '65MiB' } }), "above the interpreter's"],
  ];
  for (const [refused, message] of refusals) await expect(refused()).rejects.toThrow(message);

  const spinning = kept.run({ source: SPIN.source });
  await kept.memory();
  await runner.close();
  expect((await spinning).status).toBe('cancelled');
  for (const use of [
    () => script.run(),
    () => kept.run({ source: '' }),
    () => runner.createInterpreter({ language: 'lua' }),
  ]) {
    await expect(use()).rejects.toMatchObject({ code: 'shutting_down' });
  }
  await Promise.all([script.close(), kept.close()]);
});
