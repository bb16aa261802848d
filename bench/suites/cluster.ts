// The cluster's request rate beside the embedded mode's, and what a small job costs Redis.
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { launch, type Server } from '../servers/launch.ts';
import { ANSWER, CONNECTIONS, median, perSecond } from '../servers/load.ts';
import { RedisServer } from '../servers/redis.ts';
import type { Figure } from '../suite.ts';

const WARM_UP_SECONDS = 3;
const ROUND_SECONDS = 2;
const ROUNDS = 3;

interface Usage {
  jobs: number;
  bytes: number;
  /** Those that scripts run included. */
  commands: number;
  scripts: number;
  cpuMicroseconds: number;
}

async function usageOf(server: RedisServer): Promise<Usage> {
  return server.use(async (redis) => {
    const [info, jobs] = await Promise.all([redis.info('all'), redis.zcard('guardzone:index:*:ok')]);
    const read = (prefix: string): number => Number(new RegExp(`^${prefix}([\\d.]+)`, 'm').exec(info)?.[1] ?? 0);
    return {
      jobs,
      bytes: read('used_memory:') - read('mem_not_counted_for_evict:') - read('mem_clients_normal:'),
      commands: read('total_commands_processed:'),
      scripts: read('cmdstat_evalsha:calls='),
      cpuMicroseconds: (read('used_cpu_sys_main_thread:') + read('used_cpu_user_main_thread:')) * 1e6,
    };
  });
}

function costs(before: Usage, after: Usage): Figure[] {
  const jobs = after.jobs - before.jobs;
  const each = (name: string, of: keyof Usage): Figure => {
    const spent = Math.round(after[of] - before[of]);
    return { name: `Redis's ${name} ÷ jobs`, ratio: spent / jobs, detail: `${spent} ÷ ${jobs}` };
  };
  return [
    each('bytes of memory', 'bytes'),
    each('script calls', 'scripts'),
    each('commands, within scripts too', 'commands'),
    each('microseconds of CPU', 'cpuMicroseconds'),
  ];
}

async function totalPerSecond(servers: Server[], seconds: number): Promise<number> {
  const rates = await Promise.all(servers.map((server) => perSecond(server, ANSWER, seconds)));
  return rates.reduce((sum, rate) => sum + rate);
}

export async function measure(): Promise<Figure[]> {
  if (spawnSync('redis-server', ['--version']).status !== 0) {
    console.log('  redis-server is not on the PATH, so this suite is skipped.');
    return [];
  }
  const workers = Math.min(Math.max(availableParallelism(), 2), CONNECTIONS);
  const stops: (() => Promise<void>)[] = [];
  async function start(nodes: number, redis: RedisServer | null): Promise<{ servers: Server[]; rates: number[] }> {
    const servers: Server[] = [];
    while (servers.length < nodes) {
      const server = await launch('guardzone', { workers, redis: redis?.url });
      stops.push(server.stop);
      servers.push(server);
    }
    await totalPerSecond(servers, WARM_UP_SECONDS);
    return { servers, rates: [] };
  }
  async function startRedis(): Promise<RedisServer> {
    const redis = await RedisServer.start();
    stops.push(() => redis.remove());
    return redis;
  }
  try {
    const redis = await startRedis();
    const contenders = [await start(1, null), await start(1, redis), await start(2, await startRedis())];
    const before = await usageOf(redis);
    // They take turns, so that a noisy spell falls on all of them.
    for (let round = 0; round < ROUNDS; round++) {
      for (const { servers, rates } of contenders) rates.push(await totalPerSecond(servers, ROUND_SECONDS));
    }
    const [embedded = 0, one = 0, two = 0] = contenders.map(({ rates }) => Math.round(median(rates)));
    return [
      { name: 'small jobs a second, one node ÷ embedded', ratio: one / embedded, detail: `${one} ÷ ${embedded}` },
      { name: 'the same, two nodes on this machine ÷ embedded', ratio: two / embedded, detail: `${two} ÷ ${embedded}` },
      ...costs(before, await usageOf(redis)),
    ];
  } finally {
    for (const stop of stops.reverse()) await stop();
  }
}
