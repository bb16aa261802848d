// Small jobs a second over HTTP, with the store and the log on, beside a bare echo and a plain wasmoon service.
import { availableParallelism } from 'node:os';
import { launch, type Server } from '../servers/launch.ts';
import { ANSWER, BODY, batchedPerSecond, CONNECTIONS, inTurns, perSecond, rateFigure } from '../servers/load.ts';
import type { Figure } from '../suite.ts';

/** GUARDZONE_BENCH_BASELINE may name another built checkout, whose rate ours is then held to. */
export async function measure(): Promise<Figure[]> {
  const baseline = process.env.GUARDZONE_BENCH_BASELINE;
  const options = { workers: Math.min(Math.max(availableParallelism(), 2), CONNECTIONS) };
  const servers: Server[] = [];
  async function start(name: Parameters<typeof launch>[0], checkout?: string): Promise<Server> {
    const server = await launch(name, options, checkout);
    servers.push(server);
    return server;
  }
  try {
    const [ours, batched] = [await start('guardzone'), await start('guardzone')];
    const [echo, plain] = [await start('echo'), await start('plain')];
    const old = baseline === undefined ? undefined : await start('guardzone', baseline);
    const rates = await inTurns({
      ours: (seconds) => perSecond(ours, ANSWER, seconds),
      old: async (seconds) => (old ? perSecond(old, ANSWER, seconds) : 0),
      echo: (seconds) => perSecond(echo, BODY, seconds),
      plain: (seconds) => perSecond(plain, ANSWER, seconds),
      batched: (seconds) => batchedPerSecond(batched, seconds),
    });
    return [
      rateFigure('small jobs a second ÷ a bare fastify echo', rates.ours, rates.echo, 0.35),
      rateFigure('small jobs a second ÷ fastify + piscina + wasmoon', rates.ours, rates.plain, 3),
      rateFigure('in batches of 1,000 ÷ one by one', rates.batched, rates.ours, 0.8),
      ...(old ? [rateFigure("small jobs a second ÷ the baseline's", rates.ours, rates.old, 0.9)] : []),
    ];
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}
