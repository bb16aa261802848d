// The routes about the service itself.
import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import { packagePath } from '../../../sandboxes/paths.ts';
import type { Snapshot } from '../../metrics/metrics.ts';
import { Problem } from '../../model/problem.ts';
import { json, route, type Services } from '../route.ts';
import * as responses from '../schemas/responses.ts';

const OK = json({ status: 'ok' });
/** Probes and scrapers add parameters of their own. */
const anyQuery = z.object({});

let openApiText: string | undefined;

function checkReady({ backend, isStopping }: Services): void {
  if (isStopping()) throw new Problem('shutting_down', 'The service is shutting down.');
  backend.jobs.checkOpen();
}

function isReady(services: Services): boolean {
  try {
    checkReady(services);
    return true;
  } catch {
    return false;
  }
}

async function readLoads({ backend, node }: Services): Promise<Pick<Snapshot, 'tenants' | 'service'>> {
  const tenants = (await backend.tenants.list()).map(async (tenant) => ({
    id: tenant.id,
    load: await backend.jobs.load(tenant),
    totals: node.memoryTotals.totals(tenant.id),
  }));
  return { tenants: await Promise.all(tenants), service: await backend.jobs.load(null) };
}

async function takeSnapshot(services: Services): Promise<Snapshot> {
  const { pool } = services.node;
  // A scrape matters most while the backend is away.
  const loads = await readLoads(services).catch((error: unknown) => {
    if (error instanceof Problem) return { tenants: [], service: null };
    throw error;
  });
  return {
    ...loads,
    workers: pool.size,
    threads: pool.threads,
    imageCacheBytes: services.node.images.bytes,
    workerRestarts: pool.restarts,
    ready: isReady(services),
  };
}

export const serviceRoutes = [
  route({
    method: 'GET',
    path: '/v1/languages',
    access: 'tenant',
    operationId: 'listLanguages',
    summary: 'List the languages',
    responses: { 200: { description: 'Those that are not available too.', json: responses.languages } },
    handle: async ({ node }) => json({ languages: node.languages.all }),
  }),
  route({
    method: 'GET',
    path: '/v1/caller',
    access: 'tenant',
    operationId: 'getCaller',
    summary: 'Learn whom a key stands for',
    responses: { 200: { description: 'The tenant, and whether it may administer.', json: responses.caller } },
    handle: async ({ caller }) => json(caller),
  }),
  route({
    method: 'GET',
    path: '/metrics',
    access: 'metrics',
    operationId: 'getMetrics',
    summary: 'Scrape the Prometheus metrics',
    query: anyQuery,
    responses: { 200: { description: "Prometheus's text format.", types: ['text/plain'] } },
    async handle(call) {
      const { metrics } = call.node;
      return { type: metrics.contentType, body: await metrics.render(await takeSnapshot(call)) };
    },
  }),
  route({
    method: 'GET',
    path: '/healthz',
    access: 'public',
    operationId: 'getHealth',
    summary: 'Learn whether the process answers',
    query: anyQuery,
    responses: { 200: { description: 'It does.', json: responses.health } },
    handle: async () => OK,
  }),
  route({
    method: 'GET',
    path: '/readyz',
    access: 'public',
    operationId: 'getReadiness',
    summary: 'Learn whether new jobs are taken',
    description: '503 while the store cannot be written, no worker can start, or the service has been told to stop.',
    query: anyQuery,
    responses: { 200: { description: 'They are.', json: responses.health } },
    async handle(call) {
      checkReady(call);
      return OK;
    },
  }),
  route({
    method: 'GET',
    path: '/openapi.yaml',
    access: 'public',
    operationId: 'getOpenApi',
    summary: 'Read this description',
    query: anyQuery,
    responses: { 200: { description: 'OpenAPI 3.1.', types: ['application/yaml'] } },
    async handle() {
      openApiText ??= await readFile(packagePath('openapi.yaml'), 'utf8');
      return { type: 'application/yaml; charset=utf-8', body: openApiText };
    },
  }),
];
