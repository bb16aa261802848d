// The load of small jobs that request rates are measured with.
import autocannon from 'autocannon';
import type { Figure } from '../suite.ts';
import { Api } from './client.ts';
import type { Server } from './launch.ts';

/** V8 goes on optimizing the service for its first five seconds under load. */
export const WARM_UP_SECONDS = 6;
const ROUND_SECONDS = 2;
const ROUNDS = 5;
const BATCH_JOBS = 1000;

export const CONNECTIONS = 16;
export const BODY = JSON.stringify({ language: 'lua', source: 'return input.n * 2', input: { n: 21 } });
export const ANSWER = '"status":"ok","result":42';

/** Every answer must hold `expected`: a fast refusal is not a fast job. */
export async function perSecond({ url }: Server, expected: string, seconds: number, body = BODY): Promise<number> {
  const { requests, duration, errors, mismatches } = await autocannon({
    url: `${url}/v1/jobs`,
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body,
    connections: CONNECTIONS,
    duration: seconds,
    verifyBody: (answer) => String(answer).includes(expected),
  });
  if (errors + mismatches > 0) throw new Error(`${url} failed ${errors} requests and answered ${mismatches} wrongly.`);
  return requests.total / duration;
}

/** The same jobs from one caller, a batch at a time. */
export async function batchedPerSecond({ url }: Server, seconds: number): Promise<number> {
  const { input, ...request } = JSON.parse(BODY);
  const body = JSON.stringify({ ...request, runs: Array.from({ length: BATCH_JOBS }, () => ({ input })) });
  const startMs = performance.now();
  let jobs = 0;
  for (; performance.now() - startMs < seconds * 1000; jobs += BATCH_JOBS) {
    const text = await (await new Api(url).send('POST', '/v1/batches', body)).text();
    if (text.split(ANSWER).length !== BATCH_JOBS + 1)
      throw new Error(`${url} answered a batch wrongly: ${text.slice(0, 200)}`);
  }
  return (jobs * 1000) / (performance.now() - startMs);
}

/** The median rate of each load. They take turns, so that a noisy spell falls on all of them. */
export async function inTurns<Name extends string>(
  loads: Record<Name, (seconds: number) => Promise<number>>,
  onWarm = async (): Promise<void> => {},
): Promise<Record<Name, number>> {
  const contenders = (Object.keys(loads) as Name[]).map((name) => ({ name, rates: [] as number[] }));
  for (const { name } of contenders) await loads[name](WARM_UP_SECONDS);
  await onWarm();
  for (let round = 0; round < ROUNDS; round++) {
    for (const { name, rates } of contenders) rates.push(await loads[name](ROUND_SECONDS));
  }
  return Object.fromEntries(contenders.map(({ name, rates }) => [name, Math.round(median(rates))])) as Record<
    Name,
    number
  >;
}

export function rateFigure(name: string, rate: number, other: number, atLeast?: number): Figure {
  return { name, ratio: rate / other, detail: `${rate} ÷ ${other}`, atLeast };
}

export const median = (values: number[]): number =>
  values.toSorted((one, other) => one - other)[values.length >> 1] ?? 0;
