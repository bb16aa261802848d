// Small jobs a second over HTTP, with the store and the log on, beside a bare echo and a plain wasmoon service.
import { availableParallelism } from 'node:os';
import { launch, type Server } from '../servers/launch.ts';
import { ANSWER, BODY, CONNECTIONS, median, perSecond } from '../servers/load.ts';
import type { Figure } from '../suite.ts';

/** V8 goes on optimizing the service for its first five seconds under load. */
const WARM_UP_SECONDS = 6;
const ROUND_SECONDS = 2;
const ROUNDS = 5;

export async function measure(): Promise<Figure[]> {
  const options = { workers: Math.min(Math.max(availableParallelism(), 2), CONNECTIONS) };
  const contenders: { server: Server; expected: string; rates: number[] }[] = [];
  try {
    for (const name of ['guardzone', 'echo', 'plain'] as const) {
      const contender = { server: await launch(name, options), expected: name === 'echo' ? BODY : ANSWER, rates: [] };
      contenders.push(contender);
      await perSecond(contender.server, contender.expected, WARM_UP_SECONDS);
    }
    // They take turns, so that a noisy spell falls on all of them.
    for (let round = 0; round < ROUNDS; round++) {
      for (const { server, expected, rates } of contenders)
        rates.push(await perSecond(server, expected, ROUND_SECONDS));
    }
  } finally {
    await Promise.all(contenders.map(({ server }) => server.stop()));
  }
  const [ours = 0, echo = 0, plain = 0] = contenders.map(({ rates }) => Math.round(median(rates)));
  return [
    {
      name: 'small jobs a second ÷ a bare fastify echo',
      ratio: ours / echo,
      detail: `${ours} ÷ ${echo}`,
      atLeast: 0.4,
    },
    {
      name: 'small jobs a second ÷ fastify + piscina + wasmoon',
      ratio: ours / plain,
      detail: `${ours} ÷ ${plain}`,
      atLeast: 3,
    },
  ];
}
