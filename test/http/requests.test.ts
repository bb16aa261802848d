// What a request may look like, and how each kind of bad one is refused.
import { EventEmitter } from 'node:events';
import { connect } from 'node:net';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { MAX_BODY_BYTES } from '../../src/http/body.ts';
import { MAX_TRANSFER_BYTES, Transfers } from '../../src/http/transfers.ts';
import { lua } from '../helpers/scripts.ts';
import { type Job, type Load, type Problem, startService, type TestService, until } from '../helpers/service.ts';
import { verdict } from '../helpers/suite.ts';
import { exchange, head } from './raw.ts';

let service: TestService;
beforeAll(async () => {
  service = await startService({ languages: ['lua5.4'] });
});
afterAll(() => service.close());

test.each(['text/plain', 'application/x-www-form-urlencoded', 'multipart/form-data', 'no type at all;;'])(
  'a body of type %j is the script, with its options in the query',
  async (type) => {
    const path = '/v1/jobs?language=LUA&name=job.lua&memory=512+kb&timeMs=30000';
    const { body } = await service.send<Job>('POST', path, 'a=1 return a+1 & 255', { 'content-type': type });
    expect(body).toMatchObject({
      language: 'lua5.4',
      name: 'job.lua',
      result: 2,
      limits: { memoryBytes: 524_288, timeMs: 30_000 },
    });
  },
);

test('sourceBase64 may be wrapped in lines', async () => {
  expect((await service.run({ language: 'lua', sourceBase64: 'cmV0dXJu\nIDQy\n' })).result).toBe(42);
});

test('a body that is large enough to be read on another thread means the same', async () => {
  const sourceBase64 = Buffer.from(`return input[1] + #io.read("a") --${'x'.repeat(100_000)}`).toString('base64');
  const text = `{"language":"lua","sourceBase64":"${sourceBase64}","stdin":"é","runs":[{"input":[9007199254740993]}]}`;
  expect((await service.send('POST', '/v1/batches', text)).text).toContain('"result":9007199254740995');
});

test.each<[string, unknown, string, string | RegExp]>([
  ['no language', { source: '' }, 'invalid_request', 'language is required'],
  ['an unknown language', { language: 'cobol', source: '' }, 'unknown_language', /"cobol".*lua5\.4/],
  ['no source', { language: 'lua' }, 'invalid_request', 'source or sourceBase64'],
  ['two sources', lua('', { sourceBase64: '' }), 'invalid_request', 'not both'],
  ['bad base64', { language: 'lua', sourceBase64: 'return 1;' }, 'invalid_request', 'sourceBase64'],
  ['an unknown field', lua('', { timeout: 1 }), 'unknown_field', 'timeout'],
  ['an unknown inner field', lua('', { limits: { memory: 1 } }), 'unknown_field', 'limits.memory'],
  ['__proto__', '{"language":"lua","source":"","__proto__":{}}', 'unknown_field', '__proto__'],
  ['a size that is none', lua('', { limits: { memoryBytes: 'lots' } }), 'invalid_request', /limits\.memoryBytes.*4MiB/],
  ['a limit below the baseline', lua('', { limits: { memoryBytes: 1 } }), 'limit_too_low', /baseline of \d+/],
  ["a limit above the tenant's", lua('', { limits: { memoryBytes: '1GiB' } }), 'limit_too_high', '268435456'],
  ['too much output', lua('', { limits: { outputBytes: '17MiB' } }), 'invalid_request', /outputBytes.*16777216/],
  [
    'a guard too small',
    lua('', { debug: { guardBytes: 4 } }),
    'invalid_request',
    'debug.guardBytes must be at least 8',
  ],
  ['a line break in a name', lua('', { name: 'a\nb' }), 'invalid_request', 'name must be'],
  ['an argument that is no string', lua('', { args: ['a', 1] }), 'invalid_request', 'args[1] must be a string'],
  ['too many arguments', lua('', { args: Array(90_000).fill(1) }), 'invalid_request', 'at most 10000'],
  ['an array', [], 'invalid_request', 'The body must be an object'],
  ['broken JSON', '{"language":', 'invalid_json', 'character 13'],
  ['input nested too deeply', `{"input":${'['.repeat(1e6)}`, 'too_deep', '128'],
])('%s is a 400 that names the cause', async (_, request, code, detail) => {
  const { status, headers, body } = await service.send<Problem>('POST', '/v1/jobs', request);
  expect([status, body.code]).toEqual([400, code]);
  expect(body.detail).toMatch(detail);
  expect(headers.get('content-type')).toContain('application/problem+json');
});

test.each([
  ['GET', '/v1/nothing', '404 not_found'],
  ['GET', '/v1/jobs/not-an-id', '404 not_found'],
  ['GET', `/v1/jobs/${'x'.repeat(500)}`, '404 not_found'],
  ['GET', '/v1/jobs/%zz', '400 invalid_request'],
  ['PUT', '/v1/jobs', '405 method_not_allowed'],
  ['GET', '/v1/jobs?limt=1', '400 unknown_field'],
  ['GET', '/v1/jobs?limit=0', '400 invalid_request'],
  ['GET', '/v1/jobs?limit=1&limit=2', '400 invalid_request'],
  ['GET', '/v1/jobs?cursor=1', '400 invalid_request'],
  ['GET', '/v1/memory?format=xml', '400 invalid_request'],
  ['POST', '/v1/jobs', '400 invalid_request'],
  ['GET', `/v1/jobs?x=${'x'.repeat(20_000)}`, '431 headers_too_large'],
])('misdirected request %# gets its problem', async (method, path, expected) => {
  expect(verdict(await service.send(method, path))).toBe(expected);
});

test('a language that is not served is a 503 that says why', async () => {
  const { body } = await service.send('POST', '/v1/jobs', { language: 'tcl', source: '' });
  expect(body).toMatchObject({
    status: 503,
    code: 'language_unavailable',
    detail: expect.stringContaining('--languages'),
  });
});

test('the largest body is taken, and one byte more is refused', async () => {
  const send = (bytes: number) =>
    service.send('POST', '/v1/jobs?language=lua&timeMs=60000', ' '.repeat(bytes), { 'content-type': 'text/plain' });
  expect(verdict(await send(MAX_BODY_BYTES))).toBe('200');
  expect((await send(MAX_BODY_BYTES + 1)).body).toMatchObject({
    status: 413,
    detail: expect.stringContaining('8 MiB'),
  });
});

test.each([
  ['its length', head('POST /v1/jobs', { 'content-length': 1e12 })],
  ['its length, without asking for it', head('POST /v1/jobs', { 'content-length': 1e9, expect: '100-continue' })],
  [
    'the byte that passes the bound',
    `${head('POST /v1/jobs', { 'transfer-encoding': 'chunked' })}fffffff\r\n${'x'.repeat(MAX_BODY_BYTES + 1)}`,
  ],
])('an oversized body is refused by %s', async (_, text) => {
  const { status, body } = await exchange(service.url, text);
  expect([status, JSON.parse(body).code]).toEqual([413, 'body_too_large']);
});

test('a caller that asks leave to send a body of a good size gets it', async () => {
  const asking = head('POST /v1/jobs', { 'content-length': 10, expect: '100-continue' });
  expect((await exchange(service.url, asking)).status).toBe(100);
});

test('what is not HTTP, and an unknown encoding, get problems too', async () => {
  expect(JSON.parse((await exchange(service.url, 'hello\r\n\r\n')).body)).toMatchObject({ code: 'invalid_request' });
  const compressed = await service.send('POST', '/v1/jobs', '{}', { 'content-encoding': 'zstd' });
  expect(verdict(compressed)).toBe('415 unsupported_media_type');
});

test('hanging up cancels the jobs of pipelined requests too', async () => {
  const request = `${head('POST /v1/jobs?language=lua&timeMs=60000', { 'content-length': 17 })}while true do end`;
  const socket = connect(Number(new URL(service.url).port), '127.0.0.1');
  socket.write(request.repeat(3));
  await until(async () => (await service.get<Load>('/v1/memory')).queuedJobs === 2);
  socket.destroy();
  await until(async () => (await service.get<{ jobs: Job[] }>('/v1/jobs?status=cancelled')).jobs.length === 3);
});

test('any value in any field gives a job or a 400', async () => {
  const limits = ['memoryBytes', 'timeMs', 'steps', 'outputBytes'].map((name) => ['limits', name]);
  const debug = ['trace', 'breakOnMalloc', 'checkHeap', 'guardBytes', 'dumpBlocks'].map((name) => ['debug', name]);
  const plain = ['language', 'name', 'input', 'stdin', 'args', 'modules', 'seed', 'limits', 'debug'].map((name) => [
    name,
  ]);
  const value = fc.oneof(fc.jsonValue({ stringUnit: 'binary', maxDepth: 2 }), fc.maxSafeInteger(), fc.nat(5000));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...limits, ...debug, ...plain), value, async ([outer = '', inner], given) => {
      const request = lua('return 1', { [outer]: inner === undefined ? given : { [inner]: given } });
      const { status, body } = await service.send<Job>('POST', '/v1/jobs', request);
      expect([200, 400]).toContain(status);
      expect(body.status).not.toBe('internal_error');
    }),
    { seed: 9457, numRuns: 300 },
  );
});

test("a tenant's transfers under way are bounded, and each gives its room back", () => {
  const transfers = new Transfers();
  const stream = () => Object.assign(new EventEmitter(), { destroyed: false });
  const first = stream();
  transfers.hold('acme', MAX_TRANSFER_BYTES, first);
  expect(() => transfers.hold('acme', MAX_BODY_BYTES, stream())).toThrow('512 MiB');
  expect(() => transfers.hold('other', MAX_BODY_BYTES, stream())).not.toThrow();
  first.emit('close');
  expect(() => transfers.hold('acme', MAX_BODY_BYTES, stream())).not.toThrow();
});
