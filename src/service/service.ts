// Puts the service together: workers, a backend and the HTTP app. Listening is a step of its own.
import type { AddressInfo } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { openSqlite } from '../backends/sqlite/backend.ts';
import { addConsole } from '../console/serve.ts';
import { Node } from '../execution/node.ts';
import { isLoopback } from '../http/access.ts';
import { addApi, createApp } from '../http/app.ts';
import { Cors } from '../http/cors.ts';
import { ANY_ORIGIN } from '../model/origin.ts';
import type { Backend } from '../scheduling/backend.ts';
import { createLog, LogBuffer } from '../support/log.ts';
import { completeOptions, type ServiceOptions } from './options.ts';

/** How long answers that are on their way get to arrive, once no job is left. */
const LINGER_MS = 1000;
const CLOSE_IDLE_EVERY_MS = 10;

export interface Service {
  readonly options: ServiceOptions;
  /** More routes can be added until it listens. */
  readonly app: FastifyInstance;
  readonly backend: Backend;
  readonly node: Node;
  /** Resolves with the URL. */
  listen(): Promise<string>;
  /** After the shutdown delay, stops intake, lets running jobs end within the grace period, keeps the others, and frees everything. */
  close(): Promise<void>;
}

function checkExposure({ host, adminKey, allowAnonymous, corsOrigins }: ServiceOptions): void {
  if (adminKey === null && corsOrigins.includes(ANY_ORIGIN)) {
    const advice = 'Set GUARDZONE_ADMIN_KEY, or name the origins.';
    throw new Error(`With --cors-origins * any web page could administer the service, since it has no keys. ${advice}`);
  }
  if (adminKey !== null || allowAnonymous || isLoopback(host)) return;
  const advice = 'Set GUARDZONE_ADMIN_KEY, or pass --allow-anonymous if the network is trusted.';
  throw new Error(`On ${host} anyone could run scripts and administer the service, since it has no keys. ${advice}`);
}

async function openBackend(node: Node, options: ServiceOptions): Promise<Backend> {
  if (options.redis === null) return openSqlite(node, options.dataDir);
  // Only a cluster pays for loading the Redis client.
  const { openRedis } = await import('../backends/redis/backend.ts');
  return openRedis(node, options.redis, options.leaseMs);
}

/** A load balancer steers only new connections elsewhere, so each one that is used meanwhile is closed after its answer. */
async function seeCallersOff({ server }: FastifyInstance, delayMs: number): Promise<void> {
  server.prependListener('request', (_request, response) => response.setHeader('connection', 'close'));
  await delay(delayMs);
}

async function closeApp(app: FastifyInstance): Promise<void> {
  const closeIdle = setInterval(() => app.server.closeIdleConnections(), CLOSE_IDLE_EVERY_MS);
  const closeAll = setTimeout(() => app.server.closeAllConnections(), LINGER_MS);
  await app.close();
  clearInterval(closeIdle);
  clearTimeout(closeAll);
}

/** Rejects with a message for the operator if the service cannot start, and leaves nothing open. */
export async function createService(given: Partial<ServiceOptions> = {}): Promise<Service> {
  const options = completeOptions(given);
  checkExposure(options);
  const logBuffer = new LogBuffer(options.logStream);
  const cors = new Cors(options.corsOrigins);
  const app = createApp(createLog(options.logLevel, logBuffer), cors, options.keepAliveMs);
  const node = await Node.start(options, app.log);
  let backend: Backend;
  try {
    backend = await openBackend(node, options);
  } catch (error) {
    await node.close();
    throw error;
  }
  let stopped: Promise<void> | undefined;
  addApi(app, { backend, node, isStopping: () => stopped !== undefined }, cors, options);
  addConsole(app, options);

  async function listen(): Promise<string> {
    const { host, port } = options;
    await app.listen({ host, port, listenTextResolver: (address) => `Guardzone is listening at ${address}` });
    logBuffer.flush();
    const bound = app.server.address() as AddressInfo;
    return `http://${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}`;
  }

  // The port stays open while jobs drain, so that probes see why, and callers can still read and cancel their jobs.
  async function stop(): Promise<void> {
    if (options.shutdownDelayMs > 0 && app.server.listening) await seeCallersOff(app, options.shutdownDelayMs);
    await backend.jobs.drain(options.graceMs);
    await closeApp(app);
    await node.close();
    await backend.close();
    app.log.info('Guardzone has stopped');
    logBuffer.flush();
  }

  return { options, app, backend, node, listen, close: () => (stopped ??= stop()) };
}
