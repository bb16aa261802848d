// Files, the environment and forms, as a request gives them.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { lua } from '../helpers/scripts.ts';
import { type Job, type Problem, startService, type TestService } from '../helpers/service.ts';

let service: TestService;
beforeAll(async () => {
  service = await startService({ languages: ['lua5.4'] });
});
afterAll(() => service.close());

const filesNamed = (...paths: string[]) => lua('', { files: Object.fromEntries(paths.map((path) => [path, ''])) });
const numbered = (count: number, name: (index: number) => string) => Array.from({ length: count }, (_, at) => name(at));

test.each<[string, unknown, string | RegExp]>([
  ['a path that leaves /job', filesNamed('a/../../x'), 'files["a/../../x"] must be a path that stays in /job'],
  ['an absolute path elsewhere', filesNamed('/jobs/x'), 'stays in /job'],
  ['the path of a folder', filesNamed('lib/'), 'not of a folder'],
  ['/job itself', filesNamed('/job'), 'not of a folder'],
  ['an empty path', filesNamed(''), 'at least 1 character'],
  ['a zero byte in a path', filesNamed('a\0b'), 'no control character'],
  ['a long path', filesNamed(`${'é/'.repeat(341)}ab`), 'at most 1024 bytes'],
  ['a long name', filesNamed('é'.repeat(128)), 'at most 255 bytes'],
  ['a file that is a folder too', filesNamed('a/b/c', 'a.b', 'a'), /"a" both as a file and as a folder.*"a\/b\/c"/],
  ['two spellings of a path', filesNamed('./x', '/job/x'), 'one path twice: "./x" and "/job/x"'],
  ["a file with the script's name", filesNamed('./main.lua'), /"main.lua" is in the way of the script/],
  ["a folder with the script's name", filesNamed('main.lua/x'), 'in the way of the script'],
  ['too many files', filesNamed(...numbered(5001, String)), 'files must have at most 5000'],
  ['too many folders', filesNamed(...numbered(2501, (at) => `${at}/a/b`)), 'at most 5000 folders'],
  ['files in a list', lua('', { files: [] }), 'files must be an object'],
  ['contents that are a number', lua('', { files: { a: 1 } }), 'files.a must be text, or {"base64"'],
  ['contents that are not base64', lua('', { files: { a: { base64: '!' } } }), /files\.a.*base64/],
  ['a main that is no file', { language: 'lua', main: 'a', files: { b: '' } }, 'main "a" is not one of files'],
  ['source and main', lua('', { main: 'a', files: { a: '' } }), 'source or main, not both'],
  ['name and main', { language: 'lua', name: 'b', main: 'a', files: { a: '' } }, 'name or main, not both'],
  ['two standard inputs', lua('', { stdin: '', stdinBase64: '' }), 'stdin or stdinBase64, not both'],
  ['a = in the name of a variable', lua('', { env: { 'a=b': '' } }), /env\["a=b"\].*no "="/],
  ['a zero byte in a variable', lua('', { env: { a: '\0' } }), 'env.a must have no zero byte'],
  ['a long variable', lua('', { env: { a: 'x'.repeat(131_073) } }), 'at most 131072 characters'],
  ['too many variables', lua('', { env: { ...numbered(1001, String) } }), 'env must have at most 1000'],
  ['too many patterns', lua('', { returnFiles: numbered(33, String) }), 'at most 32'],
  ['a long pattern', lua('', { returnFiles: ['*'.repeat(257)] }), 'at most 256 characters'],
])('%s is a 400 that names the cause', async (_, request, detail) => {
  const { body } = await service.send<Problem>('POST', '/v1/jobs', request);
  expect([body.status, body.code]).toEqual([400, 'invalid_request']);
  expect(body.detail).toMatch(detail);
});

test('the most files, in the most folders, are taken', async () => {
  expect((await service.run(filesNamed(...numbered(5000, (at) => `${at}/a`)))).status).toBe('ok');
});

test('main names the script, whose bytes are decoded as those of any file, and which stays among the files', async () => {
  const base64 = Buffer.from('\nerror("é")', 'utf16le').toString('base64');
  const job = await service.run({ language: 'lua', main: '/job/app/go.lua', files: { './app//go.lua': { base64 } } });
  expect(job).toMatchObject({ name: 'app/go.lua', error: { file: 'app/go.lua', line: 2, message: 'app/go.lua:2: é' } });
  expect(await service.get(`/v1/jobs/${job.id}/request`)).toMatchObject({
    main: 'app/go.lua',
    files: { 'app/go.lua': { base64 } },
  });
});

test('a job has files only if it asks for some', async () => {
  expect(await service.run(lua(''))).not.toHaveProperty('files');
  expect((await service.run(lua('', { returnFiles: ['*'] }))).files).toEqual({});
});

type Part = [field: string, contents: string | Uint8Array, fileName?: string];

async function post<Body>(query: string, ...parts: Part[]): Promise<Body> {
  const body = new FormData();
  for (const [field, contents, fileName] of parts) {
    if (fileName === undefined) body.append(field, String(contents));
    else body.append(field, new Blob([contents]), fileName);
  }
  return (await service.fetch(`/v1/jobs?language=lua${query}`, { method: 'POST', body })).json();
}

test.each([1, 100_000])('a form with a file of %i bytes is a script and its files', async (bytes) => {
  const data = new Uint8Array(bytes).fill(255);
  const job = await post<Job>(
    '&env=A=1=2&env=__proto__=&returnFiles=*.txt&memory=1MiB',
    ['source', 'return 7', 'go.lua'],
    ['file', '\ufeffé\r\n', 'lib/é.lua'],
    ['other', data, '__proto__'],
    ['file', '', 'empty'],
  );
  expect(job).toMatchObject({ name: 'go.lua', result: 7, limits: { memoryBytes: 2 ** 20 } });
  const { files, env, returnFiles } = await service.get<Record<string, object>>(`/v1/jobs/${job.id}/request`);
  expect(Object.entries(files)).toEqual([
    ['lib/é.lua', '\ufeffé\r\n'],
    ['__proto__', { base64: Buffer.from(data).toString('base64') }],
    ['empty', ''],
  ]);
  expect([Object.entries(env).flat(), returnFiles]).toEqual([['A', '1=2', '__proto__', ''], ['*.txt']]);
});

test("a form's script may be a plain field, or a file that the query names", async () => {
  expect(await post('', ['source', 'return 1'])).toMatchObject({ name: 'main.lua', result: 1 });
  expect(await post('&main=a.lua', ['file', 'return 2', 'a.lua'])).toMatchObject({ name: 'a.lua', result: 2 });
});

test.each<[string, string, Part[], string]>([
  ['no script', '', [['file', '', 'a']], 'source or sourceBase64 is required'],
  ['two scripts', '', Array(2).fill(['source', '']), 'two parts named source'],
  ['an option', '', [['seed', '1']], 'part "seed" has no file name'],
  ['one name twice', '', Array(2).fill(['file', '', 'init.lua']), 'two files named "init.lua"'],
  ['a path that leaves /job', '&main=a', [['file', '', '../a']], 'stays in /job'],
  ['too many parts', '', numbered(5002, String).map((name) => ['file', '', name]), 'at most 5000 files'],
  ['a variable with no value', '&env=A', [['source', '']], 'NAME=VALUE'],
])('a form with %s is a 400', async (_, query, parts, detail) => {
  expect(await post(query, ...parts)).toMatchObject({ status: 400, detail: expect.stringContaining(detail) });
});

test.each(['', 'return 1', '--b\r\nContent-Disposition: form-data; name="source"\r\n\r\nreturn 1'])(
  'a form that is cut short, as %j, is a 400',
  async (body) => {
    const headers = { 'content-type': 'multipart/form-data; boundary=b' };
    expect((await service.send('POST', '/v1/jobs?language=lua', body, headers)).status).toBe(400);
  },
);

test("a form's files are the script's to require", async () => {
  const job = await post('', ['source', 'return (require "lib")', 'main.lua'], ['file', 'return 5', 'lib.lua']);
  expect(job).toMatchObject({ result: 5 });
});
