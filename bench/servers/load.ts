// The load of small jobs that request rates are measured with.
import autocannon from 'autocannon';
import type { Server } from './launch.ts';

export const CONNECTIONS = 16;
export const BODY = JSON.stringify({ language: 'lua', source: 'return input.n * 2', input: { n: 21 } });
export const ANSWER = '"status":"ok","result":42';

/** Every answer must hold `expected`: a fast refusal is not a fast job. */
export async function perSecond({ url }: Server, expected: string, seconds: number): Promise<number> {
  const { requests, duration, errors, mismatches } = await autocannon({
    url: `${url}/v1/jobs`,
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: BODY,
    connections: CONNECTIONS,
    duration: seconds,
    verifyBody: (body) => String(body).includes(expected),
  });
  if (errors + mismatches > 0) throw new Error(`${url} failed ${errors} requests and answered ${mismatches} wrongly.`);
  return requests.total / duration;
}

export const median = (values: number[]): number =>
  values.toSorted((one, other) => one - other)[values.length >> 1] ?? 0;
