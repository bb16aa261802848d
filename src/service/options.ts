// What a service can be told, and what it does if it is told nothing.
import { availableParallelism, homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import type { Writable } from 'node:stream';
import type { NodeOptions } from '../execution/node.ts';
import type { AccessOptions } from '../http/access.ts';
import { MIB } from '../model/size.ts';
import { LOG_LEVELS, type LogLevel } from '../support/log.ts';
import { machineMemoryBytes } from '../support/machine.ts';
import {
  type Kind,
  key,
  list,
  milliseconds,
  oneOf,
  onOff,
  origins,
  sizeFrom,
  text,
  wholeNumber,
} from '../support/option-kinds.ts';

export interface ServiceOptions extends NodeOptions, AccessOptions {
  host: string;
  /** 0 picks a free one. */
  port: number;
  dataDir: string;
  /** The URL of the Redis that makes this a node of a cluster. `dataDir` is then not used. */
  redis: string | null;
  /** In a cluster, how long after a node's last sign of life its jobs are taken from it. */
  leaseMs: number;
  /** The origins whose pages may call the service. */
  corsOrigins: readonly string[];
  /** How long an idle connection is kept open. */
  keepAliveMs: number;
  /** How long the service goes on serving, while `/readyz` fails, before it begins to stop. */
  shutdownDelayMs: number;
  /** How long running jobs get to end when the service stops. */
  graceMs: number;
  logLevel: LogLevel;
  logStream: Writable;
}

/** The bounds of those that an operator can set, by a flag or through the library. */
export const OPTION_KINDS = {
  port: wholeNumber(0, 65_535),
  host: text,
  dataDir: text,
  redis: text,
  leaseMs: milliseconds(1000, 600_000),
  workers: wholeNumber(1, 256),
  languages: list,
  memoryBudgetBytes: sizeFrom('1MiB'),
  keepAliveMs: milliseconds(1000, 86_400_000),
  shutdownDelayMs: milliseconds(0, 3_600_000),
  graceMs: milliseconds(0, 3_600_000),
  allowAnonymous: onOff,
  allowedHosts: list,
  corsOrigins: origins,
  logLevel: oneOf(LOG_LEVELS),
  adminKey: key,
  metricsKey: key,
} satisfies { [Name in keyof ServiceOptions]?: Kind<ServiceOptions[Name]> };

/** Each worker boots every interpreter, so a very large machine should not get one for each core unasked. */
const MAX_DEFAULT_WORKERS = 16;
const MIN_DEFAULT_BUDGET_BYTES = 32 * MIB;

/** Where the system keeps a user's application data. */
function defaultDataDir(): string {
  const { XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_STATE_HOME !== undefined && isAbsolute(XDG_STATE_HOME)) return join(XDG_STATE_HOME, 'guardzone');
  if (process.platform === 'win32') return join(LOCALAPPDATA ?? homedir(), 'guardzone');
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support', 'guardzone');
  return join(homedir(), '.local', 'state', 'guardzone');
}

/** A heap can span four times its limit, and the queue, the reports and the process itself need the other two sixths. */
function defaultMemoryBudgetBytes(): number {
  return Math.max(Math.floor(machineMemoryBytes() / 6 / MIB) * MIB, MIN_DEFAULT_BUDGET_BYTES);
}

export function completeOptions(given: Partial<ServiceOptions>): ServiceOptions {
  return {
    ...given,
    host: given.host ?? '127.0.0.1',
    port: given.port ?? 8080,
    dataDir: given.dataDir ?? defaultDataDir(),
    redis: given.redis ?? null,
    leaseMs: given.leaseMs ?? 10_000,
    workers: given.workers ?? Math.min(Math.max(availableParallelism(), 2), MAX_DEFAULT_WORKERS),
    languages: given.languages ?? null,
    memoryBudgetBytes: given.memoryBudgetBytes ?? defaultMemoryBudgetBytes(),
    keepAliveMs: given.keepAliveMs ?? 72_000,
    shutdownDelayMs: given.shutdownDelayMs ?? 0,
    graceMs: given.graceMs ?? 8000,
    adminKey: given.adminKey ?? null,
    metricsKey: given.metricsKey ?? null,
    allowAnonymous: given.allowAnonymous ?? false,
    allowedHosts: given.allowedHosts ?? [],
    corsOrigins: given.corsOrigins ?? [],
    logLevel: given.logLevel ?? 'info',
    logStream: given.logStream ?? process.stdout,
  };
}
