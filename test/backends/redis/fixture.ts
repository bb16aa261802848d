// Redis servers and nodes for the cluster's tests.
import { onTestFinished, vi } from 'vitest';
import { RedisServer } from '../../../bench/servers/redis.ts';
import type { ServiceOptions } from '../../../src/service/options.ts';
import { type ServiceProcess, spawnService } from '../../helpers/process.ts';
import { findProgram } from '../../helpers/programs.ts';
import { type Client, serviceForTest, type TestService, until } from '../../helpers/service.ts';

export const noRedis = findProgram('redis-server') === null;

/** Short enough to wait for, and long enough for a loaded machine to renew in. */
export const SHORT_LEASE_MS = 2500;

export async function redisForTest(settings: Record<string, string> = {}): Promise<RedisServer> {
  const redis = await RedisServer.start(settings);
  onTestFinished(() => redis.remove());
  return redis;
}

/** A node in this process. */
export function nodeForTest(redis: RedisServer, options: Partial<ServiceOptions> = {}): Promise<TestService> {
  return serviceForTest({ redis: redis.url, languages: ['lua5.4'], ...options });
}

/** A node that is a process of its own, with one worker unless `args` says otherwise. */
export function spawnNode(url: string, ...args: string[]): Promise<ServiceProcess> {
  const common = ['--languages', 'lua5.4', '--workers', '1', '--lease-ms', String(SHORT_LEASE_MS)];
  return spawnService(['--redis', url, ...common, ...args]);
}

/** Keeps a node's workers from it, so that whatever is sent to it runs elsewhere. Gives the way to return them. */
export function withholdWorkers({ service }: TestService): () => void {
  const { pool } = service.node;
  const askFor = vi.spyOn(pool, 'askFor').mockReturnValue(false);
  return () => {
    askFor.mockRestore();
    pool.onIdle();
  };
}

export function readiness(node: Client, status: 200 | 503): Promise<unknown> {
  return until(async () => (await node.send('GET', '/readyz')).status === status);
}

/** How many results of that status a node has stored for the tenant `default`. */
export async function storedBy(node: Client, status: string): Promise<number> {
  return (await node.metric(`guardzone_jobs_total{tenant="default",language="lua5.4",status="${status}"}`)) ?? 0;
}
