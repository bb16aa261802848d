import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { type Files, folderWith } from '../helpers/folders.ts';
import { type Load, startService, type TestService, until } from '../helpers/service.ts';
import { guardzone, type LaunchOptions, launch } from './launcher.ts';

const ADMIN_KEY = 'the-admin-key';
const HOARD = 'local kept = {}\nfor i = 1, 1e9 do\n  kept[i] = ("x"):rep(1000) .. i\nend\n';

let service: TestService;
beforeAll(async () => {
  service = await startService({ adminKey: ADMIN_KEY, languages: ['lua', 'tcl'] });
});
afterAll(() => service?.close());

/** Runs the first of the files. */
function start(files: Files, args: string[] = [], options: LaunchOptions = {}) {
  return launch(['run', Object.keys(files)[0] as string, ...args], { cwd: folderWith(files), ...options });
}

const runHere = (...given: Parameters<typeof start>) => start(...given).ended;
const runThere: typeof runHere = (files, args = [], options = {}) =>
  runHere(files, ['--url', service.url, ...args], { env: { GUARDZONE_KEY: ADMIN_KEY }, ...options });

describe.each([
  ['here', runHere],
  ['on a service', runThere],
])('%s', (_, run) => {
  test('a script gets its arguments and stdin, and gives its output and exit code', async () => {
    const source = 'puts "$argv|[gets stdin]"; puts stderr oh; exit 42';
    const ended = await run({ 'A.TCL': source }, ['one', '-5', '--seed', '1', '--', '--help'], { stdin: 'café\n' });
    expect(ended).toMatchObject({ code: 42, stdout: 'one -5 --help|café\n', stderr: 'oh\n' });
  });

  test('bytes go in as they were saved, and come out exactly', async () => {
    const source = Buffer.from('io.write("\xe9\\0\\r\\n") io.stderr:write("\\255")', 'latin1');
    const { code, stdoutBytes, stderrBytes } = await run({ 'a.lua': source });
    expect([code, ...stdoutBytes]).toEqual([0, 0xe9, 0, 13, 10]);
    expect(stderrBytes.toString('latin1')).toMatch(/^\xff\nguardzone: warning: a\.lua is not UTF-8.*\n$/);
  });

  test('a limit names its line, who holds the memory, and the largest sites', async () => {
    const { code, stdout, stderr } = await run({ 'hoard.lua': `print("begun") ${HOARD}` }, ['--memory', '1MiB']);
    expect({ code, stdout }).toEqual({ code: 4, stdout: 'begun\n' });
    expect(stderr).toMatch(/^guardzone: memory_limit at hoard\.lua:3: /);
    expect(stderr).toMatch(/^`kept` holds 9\d%/m);
    expect(stderr).toMatch(/bytes +share +\w+ +kind +site.*\n +[\d,]+ +9\d\.\d% +[\d,]+ +string +hoard\.lua:3\b/);
  });

  test('a limit on steps names the ten lines that took the most', async () => {
    const source = `${'for i = 1, 30000 do end\n'.repeat(15)}while true do end`;
    const { code, stderr } = await run({ 'a.lua': source }, ['--steps', '5000000']);
    expect(code).toBe(6);
    expect(stderr).toMatch(
      /steps +share +line\n +[\d,]+ +9\d\.\d% +a\.lua:16\n(.*a\.lua:\d+\n){9}.*\(\d more\)\n +5,000,000 /,
    );
  });

  test('--holders and --profile report on a script that ends well, as text and in JSON', async () => {
    const files = { 'a.lua': 'cache = {("x"):rep(500000)}\nfor i = 1, 50000 do end' };
    const { code, stdout, stderr } = await run(files, ['--holders', '--profile']);
    expect({ code, stdout }).toEqual({ code: 0, stdout: '' });
    expect(stderr).toMatch(/^`cache.*` holds 9\d%/m);
    expect(stderr).toMatch(/allocated +allocations +line\n(.*\n)*.* 1,00\d,\d{3} +\d+ +a\.lua:1\n/);
    const { holders, profile, usage } = JSON.parse((await run(files, ['--holders', '--profile', '--json'])).stdout);
    expect([holders.holders[0].path, profile.steps]).toEqual([expect.stringMatching(/^cache/), usage.steps]);
  });

  test('--json prints the job alone, with exact integers and the reports asked for', async () => {
    const flags = ['--json', '--dump', '--trace', '--input', '9007199254740993'];
    const { code, stdout, stderr } = await run({ 'a.lua': 'print("hi") return {input}' }, flags);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    expect(stdout).toContain('"result":[9007199254740993]');
    const job = JSON.parse(stdout);
    expect(job).toMatchObject({ status: 'ok', stdout: 'hi\n', dump: { currentBytes: job.memory.currentBytes } });
    expect(job.trace.events).toContainEqual(expect.objectContaining({ op: 'ckalloc', file: 'a.lua', line: 1 }));
  });

  test('the result and the reports go to standard error', async () => {
    const source = 'memory.ckalloc(77)\nreturn {{stdout = "x"}, 1}';
    const flags = ['--dump', '--trace', '--leaks', '--debug', '{"rawMemory":true}'];
    const { stdout, stderr } = await run({ 'a.lua': source }, flags);
    expect(stdout).toBe('');
    expect(stderr).toMatch(/^result: \[\{"stdout":"x"\},1\]\n/);
    expect(stderr).toMatch(/^ckalloc [0-9a-f]+ 77 a\.lua 1$/m);
    expect(stderr).toMatch(/^current bytes allocated +\d+$/m);
    expect(stderr).toMatch(/ 77 @ a\.lua 1/);
    expect(stderr).toMatch(/^unfreed: <\d+> a\.lua\(1\), 77 bytes/m);
  });

  test('a request that is refused exits with 2, and names the bound', async () => {
    const ended = await run({ 'a.lua': '' }, ['--memory', '100']);
    expect(ended).toMatchObject({ code: 2, stderr: expect.stringContaining('below the lua5.4 baseline') });
  });
});

test.each([
  ['\nerror("\\27[2J")', [], 1, 'error at a.lua:2: a.lua:2: \\u001b[2J'],
  ['os.exit(256)', [], 1, ''],
  ['return +', [], 3, 'syntax_error at a.lua:1'],
  ['\nwhile true do end', ['--time-ms', '20'], 5, 'time_limit at a.lua:2'],
  ['while true do end', ['--steps', '1000'], 6, 'step_limit'],
  ['print(("x"):rep(99))', ['--max-output', '10'], 7, 'output_limit'],
  ['memory.poke(memory.ckalloc(8), 8, 1)', ['--debug', '{"rawMemory":true}'], 8, 'high guard failed'],
])('%j with %j exits with %i', async (source, flags, code, message) => {
  expect(await runHere({ 'a.lua': source }, flags)).toMatchObject({ code, stderr: expect.stringContaining(message) });
});

test('a language that has no holders gives the largest sites instead', async () => {
  const flags = ['--language', 'lua5.3', '--memory', '1MiB', '--holders'];
  const { stderr } = await runHere({ 'hoard.lua': HOARD }, flags);
  expect(stderr).toMatch(
    /no holders for this lua5\.3 job.*\n\n +bytes +share +blocks +kind +site\n.* string +hoard\.lua:3\n/,
  );
});

test('a UTF-16 script finds its modules, its input file and its stdin', async () => {
  const source = Buffer.from('\ufeffprint(require("lib.one"), require("two"), input.n, io.read())\r\n', 'utf16le');
  const files = { 'a.lua': source, 'lib/one.lua': 'return 1', 'x.lua': 'return 2', 'in.json': '\ufeff{"n":3}' };
  const flags = ['--module', './lib/one.lua', '--module', 'two=x.lua', '--input', '@in.json'];
  expect(await runHere(files, flags, { stdin: 'four' })).toMatchObject({ code: 0, stdout: '1\t2\t3\tfour\n' });
});

test('a script that does not read never waits for stdin, and its #! line can name the language', async () => {
  const ended = await runHere({ tool: '#!/usr/bin/env lua\nio.write("done")' }, [], { stdin: null });
  expect(ended).toMatchObject({ code: 0, stdout: 'done' });
});

test('"-" reads the script from standard input', async () => {
  expect((await guardzone(['run', '-', '--language', 'LUA'], { stdin: 'print(_VERSION)' })).stdout).toBe('Lua 5.4\n');
});

test('a large output arrives whole, and a reader that leaves early is no error', async () => {
  const files = { 'a.lua': 'io.write(("x"):rep(900000))' };
  expect((await runHere(files)).stdout).toHaveLength(900_000);
  const early = start(files);
  early.child.stdout?.destroy();
  expect(await early.ended).toMatchObject({ code: 0, stderr: '' });
});

test.each([
  [['missing.lua'], 'Cannot read missing.lua: no such file or directory.'],
  [['.'], 'Cannot read .: it is a folder, where a file is needed.'],
  [['a.txt'], 'The language of "a.txt" is not clear'],
  [['a.lua', '--input', '1,"seed":2'], '--input must be JSON'],
  [['a.lua', '--debug', '{"trcae":true}'], 'Unknown field: debug.trcae'],
  [['a.lua', '--env', 'MODE'], '--env must be NAME=VALUE'],
])('%j is refused with the cause', async (args, message) => {
  const cwd = folderWith({ 'a.txt': '', 'a.lua': '' });
  const ended = await guardzone(['run', ...args], { cwd });
  expect(ended).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test('a missing key, and a service that has gone, are told apart', async () => {
  const files = { 'a.lua': '' };
  expect(await runThere(files, [], { env: {} })).toMatchObject({ code: 2, stderr: expect.stringMatching(/401.*_KEY/) });
  expect((await runThere(files, [], { env: { GUARDZONE_ADMIN_KEY: ADMIN_KEY } })).code).toBe(0);
  const gone = await startService({ languages: [] });
  await gone.close();
  const ended = await runHere(files, ['--url', gone.url]);
  expect(ended).toMatchObject({ code: 69, stderr: expect.stringContaining('connection refused') });
});

test('a stored script is called on its service, with arguments, input and standard input', async () => {
  const script = { language: 'lua', setup: 'word = "hi"', source: 'print(word, input, io.read("a"), ...)' };
  await service.ok('PUT', '/v1/scripts/greet', script);
  const call = (...args: string[]) =>
    launch(['run', ...args], { env: { GUARDZONE_KEY: ADMIN_KEY }, stdin: 'in' }).ended;
  const there = ['--url', service.url, '--script'];
  const called = await call(...there, 'greet@1', 'one', '--input', '7', '--stdin');
  expect(called).toMatchObject({ code: 0, stdout: 'hi\t7\tin\tone\n' });
  expect(await call(...there, 'gone')).toMatchObject({ code: 2, stderr: expect.stringContaining('no script "gone"') });
  expect(await call(...there, 'greet', '--dir', '.')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--dir'),
  });
  expect(await call('--script', 'greet')).toMatchObject({ code: 2, stderr: expect.stringContaining('--url') });
});

test('Ctrl-C cancels the job on the service', async () => {
  const running = async () => (await service.get<Load>('/v1/memory')).runningJobs;
  const flags = ['--url', service.url, '--time-ms', '60000'];
  const command = start({ 'a.lua': 'while true do end' }, flags, { env: { GUARDZONE_KEY: ADMIN_KEY } });
  await until(async () => (await running()) === 1);
  command.child.kill('SIGINT');
  expect((await command.ended).code).toBe(130);
  await until(async () => (await running()) === 0);
  expect(await service.get('/v1/jobs?status=cancelled')).toMatchObject({ jobs: [{ name: 'a.lua' }] });
});
