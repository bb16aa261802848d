import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createRunner, createServer, Problem, type Runner, runScript } from '../../src/index.ts';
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
