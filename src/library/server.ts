// The service, for a program that wants to host it.
import type { Writable } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import { OPTION_KINDS } from '../service/options.ts';
import { checkOptions } from './options.ts';

/** The flags of `guardzone serve`, with the same defaults. No variable is read. */
export interface ServerOptions {
  host?: string;
  /** 0 picks a free one. */
  port?: number;
  dataDir?: string;
  /** A `redis://` URL makes it a node of a cluster. */
  redis?: string;
  leaseMs?: number;
  workers?: number;
  languages?: readonly string[];
  memoryBudgetBytes?: number;
  keepAliveMs?: number;
  shutdownDelayMs?: number;
  graceMs?: number;
  adminKey?: string;
  metricsKey?: string;
  allowAnonymous?: boolean;
  allowedHosts?: readonly string[];
  corsOrigins?: readonly string[];
  logLevel?: 'debug' | 'info' | 'warn' | 'error' | 'silent';
  /** Where the JSON log goes: standard output. */
  logStream?: Writable;
}

export interface Server {
  /** Routes can be added until it listens. With keys on, they take the admin key. */
  readonly app: FastifyInstance;
  /** Resolves with the URL. */
  listen(): Promise<string>;
  /** After `shutdownDelayMs`, stops intake, gives running jobs `graceMs` to end, keeps the others, and frees everything. */
  close(): Promise<void>;
}

/** Starts the workers and opens the store. It installs no signal handler, and does not listen until it is told to. */
export async function createServer(options: ServerOptions = {}): Promise<Server> {
  checkOptions(options, [...Object.keys(OPTION_KINDS), 'logStream']);
  // Loaded here, so that a program that only runs scripts does without fastify.
  const { createService } = await import('../service/service.ts');
  const { app, listen, close } = await createService(options);
  return { app, listen, close };
}
