// What people and their tools send, where it has one plain meaning.
import { deflateSync, gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { MAX_BODY_BYTES } from '../../src/http/body.ts';
import { inflate } from '../../src/http/inflate.ts';
import { MAX_TRANSFER_BYTES, Transfers } from '../../src/http/transfers.ts';
import { debugOptions } from '../../src/model/debug.ts';
import { limits } from '../../src/model/limits.ts';
import { jobBody } from '../../src/model/request.ts';
import { type Tenant, tenantBody } from '../../src/model/tenant.ts';
import { lua, spin } from '../helpers/scripts.ts';
import { type Job, type Problem, startService, type TestService } from '../helpers/service.ts';
import { verdict } from '../helpers/suite.ts';

let service: TestService;
beforeAll(async () => {
  service = await startService({ languages: ['lua5.4', 'tcl8.6'] });
});
afterAll(() => service.close());

const CURL = { 'content-type': 'application/x-www-form-urlencoded' };
const GZIP = { 'content-encoding': 'gzip' };
const nulls = ({ shape }: { shape: object }) => Object.fromEntries(Object.keys(shape).map((name) => [name, null]));
const post = async (path: string, body: unknown, headers = {}) =>
  (await service.send<Job & Problem>('POST', path, body, headers)).body;

describe('a URL', () => {
  test('may have a slash too many, and ids and words in upper case', async () => {
    const { id, result } = await post('/v1/jobs/?wait=True', lua('return 1'));
    expect(result).toBe(1);
    for (const path of [`/v1/jobs/${id}/`, `//v1/jobs/${id}`, `/V1/Jobs/${id.toUpperCase()}?wait=1`]) {
      expect((await service.get<Job>(path)).id).toBe(id);
    }
    expect(await service.text(`/v1/jobs/${id}/memory/?format=TEXT`)).toContain('total mallocs');
    expect(verdict(await service.send('PUT', '/v1/jobs/'))).toBe('405 method_not_allowed');
    const later = await post('/v1/jobs?wait=FALSE', lua(''));
    expect(later.status).toBe('queued');
    const page = await service.get(`/v1/jobs?status=OK&limit=1&cursor=${later.id.toUpperCase()}`);
    expect(page).toMatchObject({ jobs: [{ id }] });
  });

  test("names a key in either case, and a tenant only in the tenant's own", async () => {
    for (const id of ['Mixed', 'mixed']) expect((await service.send('PUT', `/v1/tenants/${id}/`)).status).toBe(201);
    const { id } = await service.ok<{ id: string }>('POST', '/v1/tenants/Mixed/keys');
    expect((await service.send('DELETE', `/v1/tenants/Mixed/keys/${id.toUpperCase()}`)).status).toBe(204);
  });

  test('leaves out a parameter that is empty', async () => {
    expect(await service.get('/v1/jobs?cursor=&status=&limit=&tenant=')).toEqual(await service.get('/v1/jobs'));
    const empty = 'wait=&name=&main=&memory=&timeMs=&env=&returnFiles=';
    expect((await post(`/v1/jobs?language=lua&${empty}`, 'return 1', CURL)).result).toBe(1);
    for (const query of [`language=&${empty}`, 'language=', 'env=']) {
      expect((await post(`/v1/jobs?${query}`, lua('return 1'))).result, query).toBe(1);
    }
  });

  test('is told if it has a parameter twice that takes one value', async () => {
    const { body } = await service.send<Problem>('GET', '/v1/jobs?status=ok&status=error');
    expect(body.detail).toBe('The query parameter status may be given only once.');
  });

  test('leads from /docs/ to where the links of that page work', async () => {
    expect((await service.fetch('/docs/')).url).toBe(`${service.url}/docs`);
  });
});

describe('a body', () => {
  test('may have null for any optional field, at any depth', async () => {
    const { input: _, ...unset } = nulls(jobBody);
    const plain = await service.run(lua('return 1'));
    const same = { result: 1, name: plain.name, limits: plain.limits, debug: plain.debug };
    const inner = { limits: nulls(limits), debug: nulls(debugOptions) };
    expect(await service.run({ ...unset, ...lua('return 1') })).toMatchObject(same);
    expect(await service.run(lua('return 1', inner))).toMatchObject(same);
    const runs = [{ stdin: null, args: null, seed: null }];
    expect(await post('/v1/batches', { ...unset, ...lua('return 1'), runs })).toMatchObject({ jobs: [same] });
    expect(await post(`/v1/jobs/${plain.id}/replay`, inner)).toMatchObject(same);
    expect(await service.ok('PUT', '/v1/tenants/unset', nulls(tenantBody))).toMatchObject({ maxQueued: 1000 });
  });

  test('still switches off with null what can be switched off', async () => {
    const { id } = await service.run(lua('return 1', { limits: { steps: 1e9, timeMs: 9000 } }));
    const replayed = await post(`/v1/jobs/${id}/replay`, { limits: { steps: null, timeMs: null } });
    expect(replayed.limits).toMatchObject({ steps: null, timeMs: 9000 });
  });

  test('may have numbers, switches and times as text, and spaces around its language', async () => {
    const given = {
      seed: '42',
      limits: { timeMs: '2s', steps: '1000000' },
      debug: { trace: 'True', guardBytes: '16' },
    };
    expect(await service.run({ ...given, language: ' Lua\n', source: 'return 1' })).toMatchObject({
      seed: 42,
      limits: { timeMs: 2000, steps: 1e6 },
      debug: { trace: true, guardBytes: 16 },
    });
    expect((await post('/v1/jobs?language=+lua+&timeMs=1.5s', 'return 1', CURL)).limits.timeMs).toBe(1500);
    const settings = { maxTimeMs: '5000', retentionMs: '2 days', maxQueued: '7' };
    const tenant = await service.ok('PUT', '/v1/tenants/timed', settings);
    expect(tenant).toMatchObject({ maxTimeMs: 5000, retentionMs: 172_800_000, maxQueued: 7 });
  });

  test.each<[object, string]>([
    [{ language: null }, 'language is required'],
    [{ timeout: null }, 'Unknown field: timeout'],
    [{ args: [null] }, 'args[0] must be a string'],
    [{ seed: '' }, 'seed must be a'],
    [{ limits: { timeMs: 'soon' } }, 'limits.timeMs must be a number of milliseconds, or a time such as "2s"'],
    [{ limits: { timeMs: '2h' } }, "limits.timeMs is 7200000, above the tenant's"],
    [{ debug: { trace: 'maybe' } }, 'debug.trace must be true or false'],
  ])('with %j is still refused', async (fields, detail) => {
    expect((await post('/v1/jobs', lua('', fields))).detail).toContain(detail);
  });

  test("of a tenant may be what that tenant's GET gave, with changes", async () => {
    await service.ok('PUT', '/v1/tenants/round', { budgetBytes: '64MiB' });
    const read = await service.ok<Tenant>('PATCH', '/v1/tenants/round/debug', { trace: true });
    expect(await service.ok('PUT', '/v1/tenants/round', read)).toEqual(read);
    const changed = { ...read, maxQueued: 3, debug: { trace: false } };
    expect(await service.ok('PUT', '/v1/tenants/round', changed)).toEqual(changed);
    expect(await service.get('/v1/tenants/round')).toEqual(changed);
    const { body } = await service.send<Problem>('PUT', '/v1/tenants/other', read);
    expect(body.detail).toContain('id is "round", and the path names "other"');
  });
});

describe('a name that is given twice', () => {
  const twice = (names: string) => [`${names} given more than once, and only the last value counts`];

  test('is named in the warnings of the job, unless it is in the input', async () => {
    const text = '{"language":"lua","source":"return 1","source":"return 2","limits":{"timeMs":1,"time\\u004ds":9000}}';
    const job = await post('/v1/jobs', text);
    expect(job).toMatchObject({ result: 2, warnings: twice('source, limits.timeMs were') });
    expect((await service.job(job.id)).warnings).toEqual(job.warnings);
    expect((await service.run(await service.get(`/v1/jobs/${job.id}/request`))).warnings).toEqual([]);
    expect((await post('/v1/jobs', '{"language":"lua","source":"","input":{"a":1,"a":2}}')).warnings).toEqual([]);
  });

  test('is named for a batch, a large body, a replay and a query', async () => {
    const batch = `{"language":"lua","source":"--${'x'.repeat(100_000)}","runs":[{},{"input":1,"input":2}]}`;
    const warned = { warnings: twice('runs[1].input was') };
    expect(await post('/v1/batches', batch)).toMatchObject({ jobs: [warned, warned] });
    const { id } = await service.run(lua(''));
    expect((await post(`/v1/jobs/${id}/replay`, '{"debug":{},"debug":{}}')).warnings).toEqual(twice('debug was'));
    expect((await post('/v1/jobs?language=lua&env=A=1&env=A=2', 'return 1', CURL)).warnings).toEqual(
      twice('env.A was'),
    );
  });

  test('is named in the answer to a change', async () => {
    const put = await service.ok<Tenant>('PUT', '/v1/tenants/twice', '{"maxQueued":1,"maxQueued":2}');
    expect(put).toMatchObject({ maxQueued: 2, warnings: twice('maxQueued was') });
    expect(await service.get('/v1/tenants/twice')).not.toHaveProperty('warnings');
    const { id } = await service.start(spin());
    for (const path of ['/v1/tenants/twice/debug', `/v1/jobs/${id}/debug`]) {
      const answer = await service.ok('PATCH', path, '{"trace":true,"trace":false}');
      expect(answer).toMatchObject({ warnings: twice('trace was') });
    }
    await service.cancel(id);
  });

  test('makes one short warning, however many there are', async () => {
    const env = Array.from({ length: 500 }, (_, index) => `"V${index}":"","V${index}":""`);
    const { warnings } = await post('/v1/jobs', `{"language":"lua","source":"","env":{${env}}}`);
    expect(warnings).toEqual(twice('env.V0, env.V1, env.V2, env.V3, env.V4 and 495 more were'));
  });
});

describe('curl -d', () => {
  test.each([
    ['lua', '-- greets\nprint("hi")\n', 'ok'],
    ['lua', 'print("a") -- first\nprint("b")\n', 'ok'],
    ['lua', '#!/usr/bin/lua\nprint("hi")\n', 'ok'],
    ['lua', 'local n = 1\nprint(n)\n', 'syntax_error'],
    ['tcl', '#greets\nputs hi\n', 'ok'],
    ['tcl', 'set a 1\nputs $a\n', 'error'],
  ])('joins the lines of the %s script %j, and is warned about', async (language, source, status) => {
    const path = `/v1/jobs?language=${language}`;
    const joined = await post(path, source.replaceAll('\n', ''), CURL);
    expect(joined).toMatchObject({ status, warnings: [expect.stringContaining('--data-binary')] });
    expect(await post(path, source, CURL)).toMatchObject({ status: 'ok', warnings: [] });
  });

  test('may send a real one-line script with no warning', async () => {
    expect(await post('/v1/jobs?language=lua', 'return #"abc"', CURL)).toMatchObject({ result: 3, warnings: [] });
    const typed = await post('/v1/jobs?language=lua', 'return 1 -- one', { 'content-type': 'text/plain' });
    expect(typed.warnings).toEqual([]);
  });

  test('may send JSON, if the query names no language', async () => {
    const text = ` ${JSON.stringify(lua('return "--"'))}`;
    for (const body of [text, `\ufeff${text}`, Buffer.from(`\ufeff${text}`, 'utf16le'), gzipSync(text)]) {
      expect(await post('/v1/jobs', body, CURL)).toMatchObject({ result: '--', warnings: [] });
    }
    expect((await post('/v1/jobs?language=tcl', '{return} 1', CURL)).status).toBe('ok');
    expect((await post('/v1/jobs', '{language:"lua"}', CURL)).code).toBe('invalid_json');
    expect((await post('/v1/jobs', 'return 1', CURL)).detail).toContain('language is required');
  });
});

describe('a compressed body', () => {
  test('may be JSON, a script or a form', async () => {
    const json = JSON.stringify(lua(`return 1 --${'x'.repeat(100_000)}`));
    expect((await post('/v1/jobs', gzipSync(json), GZIP)).result).toBe(1);
    expect((await post('/v1/jobs', deflateSync(json), { 'content-encoding': 'Deflate' })).result).toBe(1);
    expect((await post('/v1/jobs?language=lua', gzipSync('return 2'), { ...CURL, ...GZIP })).result).toBe(2);
    const form = '--b\r\nContent-Disposition: form-data; name="source"\r\n\r\nreturn 3\r\n--b--\r\n';
    const formType = { 'content-type': 'multipart/form-data; boundary=b' };
    expect((await post('/v1/jobs?language=lua', gzipSync(form), { ...formType, ...GZIP })).result).toBe(3);
    const tenant = await service.send('PUT', '/v1/tenants/zipped', gzipSync('{"maxQueued":4}'), GZIP);
    expect(tenant.body).toMatchObject({ maxQueued: 4 });
  });

  test('is bounded once inflated, and refused if it is damaged', async () => {
    const send = async (body: Buffer) => verdict(await service.send('POST', '/v1/jobs', body, GZIP));
    const padded = (bytes: number) => gzipSync(JSON.stringify(lua('')).padEnd(bytes));
    const largest = padded(MAX_BODY_BYTES);
    expect(await send(largest)).toBe('200');
    expect(await send(padded(MAX_BODY_BYTES + 1))).toBe('413 body_too_large');
    expect(await send(Buffer.concat(Array(500).fill(largest)))).toBe('413 body_too_large');
    expect(await send(largest.subarray(0, 100))).toBe('400 invalid_request');
    expect(await send(Buffer.from('{}'))).toBe('400 invalid_request');
  });

  test("counts among its tenant's transfers while it is inflated, and no longer", async () => {
    const transfers = new Transfers();
    transfers.take('acme', MAX_TRANSFER_BYTES - 100_000);
    await expect(inflate(gzipSync(Buffer.alloc(100_001)), transfers, 'acme')).rejects.toThrow('512 MiB');
    expect(await inflate(gzipSync(Buffer.alloc(100_000)), transfers, 'acme')).toHaveLength(100_000);
    expect(transfers.hasRoom('acme', 100_000)).toBe(true);
  });
});
