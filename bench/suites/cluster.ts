// The cluster's request rate beside the embedded mode's, and what a small job costs Redis.
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { launch, type Server } from '../servers/launch.ts';
import { ANSWER, batchedPerSecond, CONNECTIONS, inTurns, perSecond, rateFigure } from '../servers/load.ts';
import { RedisServer } from '../servers/redis.ts';
import type { Figure } from '../suite.ts';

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

/** What Redis spent on each job since `before`. */
async function costsSince(before: Usage, server: RedisServer): Promise<(of: keyof Usage) => number> {
  const after = await usageOf(server);
  return (of) => (after[of] - before[of]) / (after.jobs - before.jobs);
}

async function totalPerSecond(servers: Server[], seconds: number): Promise<number> {
  const rates = await Promise.all(servers.map((server) => perSecond(server, ANSWER, seconds)));
  return rates.reduce((sum, rate) => sum + rate);
}

/**
 * GUARDZONE_BENCH_BASELINE may name a built checkout of release 0.1.0, which gave each job a record and a queue entry.
 * What a job costs Redis is then held to a tenth of what it costs there.
 */
export async function measure(): Promise<Figure[]> {
  if (spawnSync('redis-server', ['--version']).status !== 0) {
    console.log('  redis-server is not on the PATH, so this suite is skipped.');
    return [];
  }
  const baseline = process.env.GUARDZONE_BENCH_BASELINE;
  const workers = Math.min(Math.max(availableParallelism(), 2), CONNECTIONS);
  const stops: (() => Promise<void>)[] = [];
  async function start(redis: RedisServer | null, checkout?: string): Promise<Server> {
    const server = await launch('guardzone', { workers, redis: redis?.url }, checkout);
    stops.push(server.stop);
    return server;
  }
  async function startCluster(nodes: number, checkout?: string) {
    const redis = await RedisServer.start();
    stops.push(() => redis.remove());
    const servers: Server[] = [];
    while (servers.length < nodes) servers.push(await start(redis, checkout));
    return {
      redis,
      servers,
      before: await usageOf(redis),
      rate: (seconds: number) => totalPerSecond(servers, seconds),
    };
  }
  try {
    const [embedded, one, two, batched] = [
      await start(null),
      await startCluster(1),
      await startCluster(2),
      await startCluster(1),
    ];
    const old = baseline === undefined ? undefined : await startCluster(1, baseline);
    const rates = await inTurns(
      {
        embedded: (seconds) => perSecond(embedded, ANSWER, seconds),
        one: one.rate,
        two: two.rate,
        batched: (seconds) => batchedPerSecond(batched.servers[0] as Server, seconds),
        old: old?.rate ?? (async () => 0),
      },
      async () => {
        for (const cluster of [one, batched, ...(old ? [old] : [])]) cluster.before = await usageOf(cluster.redis);
      },
    );
    const [single, inBatch] = [
      await costsSince(one.before, one.redis),
      await costsSince(batched.before, batched.redis),
    ];
    const cost = (name: string, of: keyof Usage): Figure => ({
      name: `Redis's ${name} ÷ jobs`,
      ratio: single(of),
      detail: `${inBatch(of).toFixed(1)} in a batch`,
    });
    const figures = [
      rateFigure('small jobs a second, one node ÷ embedded', rates.one, rates.embedded, 0.4),
      rateFigure('the same, two nodes on this machine ÷ embedded', rates.two, rates.embedded),
      rateFigure('on one node, in batches of 1,000 ÷ one by one', rates.batched, rates.one, 0.8),
      cost('bytes of memory', 'bytes'),
      cost('script calls', 'scripts'),
      cost('commands, within scripts too', 'commands'),
      cost('microseconds of CPU', 'cpuMicroseconds'),
    ];
    if (old === undefined) return figures;
    const [now, then] = [single('cpuMicroseconds'), (await costsSince(old.before, old.redis))('cpuMicroseconds')];
    const detail = `${now.toFixed(1)} ÷ ${then.toFixed(1)} µs; it served ${rates.old} a second`;
    return [...figures, { name: "the same ÷ the baseline's", ratio: now / then, detail, atMost: 0.1 }];
  } finally {
    for (const stop of stops.reverse()) await stop();
  }
}
