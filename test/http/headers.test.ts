// Calls every operation in every format, and holds the headers that come back to openapi.yaml.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { packagePath } from '../../sandboxes/paths.ts';
import type { OpenApi } from '../../src/console/pages/openapi.ts';
import { lua, spin } from '../helpers/scripts.ts';
import { type Client, serviceForTest } from '../helpers/service.ts';
import { ADMIN_KEY } from '../helpers/suite.ts';

const ORIGIN = 'https://app.test';
/** OpenAPI leaves these to HTTP. */
const TRANSPORT = ['connection', 'content-length', 'content-type', 'date', 'keep-alive', 'transfer-encoding'];
const BODIES: Record<string, object> = { runJob: lua(''), runBatch: lua('', { runs: [{}] }) };

const api = parse(readFileSync(packagePath('openapi.yaml'), 'utf8'));
const namesOf = (headers: object = {}): string[] => Object.keys(headers).map((name) => name.toLowerCase());

test('every header that is sent is declared for its answer, and every one that is declared is sent', async () => {
  const admin = await serviceForTest({ languages: ['lua5.4'], adminKey: ADMIN_KEY, corsOrigins: [ORIGIN] });
  const refused = await admin.tenant('refused', { maxQueued: 0 });
  const ended = await admin.run(lua('', { debug: { leaks: true, trace: true } }));
  const sent = new Set<string>();

  async function call(client: Client, method: string, url: string, responses = {}, body?: object): Promise<void> {
    const headers = { origin: ORIGIN, 'idempotency-key': url.replace(/\?.*/, '') };
    const answer = await client.fetch(url, { method, headers, body: JSON.stringify(body) });
    await answer.arrayBuffer();
    const described = answer.ok ? Object(responses)[answer.status] : api.components.responses.Problem;
    const names = [...answer.headers.keys()].filter((name) => !TRANSPORT.includes(name));
    expect(namesOf(described.headers), `${method} ${url} ${answer.status}`).toEqual(expect.arrayContaining(names));
    for (const name of names) sent.add(name);
  }

  const operations = Object.entries((api as OpenApi).paths)
    .flatMap(([path, methods]) => Object.entries(methods).map(([method, one]) => ({ path, method, ...one })))
    .sort((one, other) => Number(one.method === 'delete') - Number(other.method === 'delete'));
  for (const { path, method, operationId, parameters = [], responses } of operations) {
    const formats = parameters.find(({ name }) => name === 'format')?.schema.enum ?? [];
    const queries = ['', ...formats.map((format) => `?format=${format}`)];
    if (parameters.some(({ name }) => name === 'wait')) queries.push('?wait=false');
    const url = path.replace('jobs/{id}', `jobs/${ended.id}`).replace(/\{\w+\}/g, 'acme');
    for (const query of queries) await call(admin, method.toUpperCase(), url + query, responses, BODIES[operationId]);
  }
  const running = await admin.start(spin({ debug: { trace: true } }));
  const { responses } = api.paths['/v1/jobs/{id}/memory/trace'].get;
  await call(admin, 'GET', `/v1/jobs/${running.id}/memory/trace?format=text`, responses);
  await call(admin.as(null), 'GET', '/v1/jobs');
  await call(admin, 'PUT', '/v1/jobs');
  await call(refused, 'POST', '/v1/batches', {}, lua('', { runs: [{}, {}] }));
  expect([...sent].sort()).toEqual(namesOf(api.components.headers).sort());
});
