// How soon the service answers: when it is asked about a running job, and while it is busy with a large dump
// or body. The promise is 50 ms, so that is what times are divided by.
import { MAX_BODY_BYTES } from '../../src/http/body.ts';
import { Api, type Job } from '../servers/client.ts';
import { launch } from '../servers/launch.ts';
import { percentile, probeDuring } from '../servers/probe.ts';
import { type Figure, fastestMs } from '../suite.ts';

const PROMISED_MS = 50;
const LIVE_JOBS = 30;

function against(name: string, ms: number): Figure {
  return { name: `${name} ÷ ${PROMISED_MS} ms`, ratio: ms / PROMISED_MS, detail: `${ms.toFixed(1)} ms`, atMost: 1 };
}

async function expectStatus(status: number, answer: Promise<number>): Promise<void> {
  if ((await answer) !== status) throw new Error(`The service answered ${await answer}, and not ${status}.`);
}

async function liveControl(api: Api): Promise<Figure> {
  const reads = ['', '/active', '/trace', '/timeline'].map((part) => ['GET', `/memory${part}`] as const);
  const requests = [...reads, ['POST', '/memory/validate'], ['PATCH', '/debug'], ['POST', '/cancel']] as const;
  const times: number[] = [];
  for (let count = 0; count < LIVE_JOBS; count++) {
    const { id } = await api.start({ language: 'lua', source: 'while true do end' });
    for (const [method, path] of requests) {
      const startMs = performance.now();
      await expectStatus(
        200,
        api.drain(method, `/v1/jobs/${id}${path}`, method === 'PATCH' ? { trace: true } : undefined),
      );
      times.push(performance.now() - startMs);
    }
  }
  return against('live control, 99th percentile', percentile(times, 0.99));
}

async function largeDump(api: Api, url: string): Promise<Figure[]> {
  const dumpOf = (blocks: number) => async (): Promise<void> => {
    const { id, status } = await api.json<Job>('POST', '/v1/jobs', {
      language: 'lua',
      source: `kept = {} for i = 1, ${blocks} do kept[i] = {} end`,
      limits: { memoryBytes: '128MiB', timeMs: 60_000 },
      debug: { dumpBlocks: blocks },
    });
    if (status !== 'ok') throw new Error(`The job with ${blocks} blocks ended as ${status}.`);
    await expectStatus(200, api.drain('GET', `/v1/jobs/${id}/memory/active`));
  };
  const { small, large } = await fastestMs(2, { small: dumpOf(100_000), large: dumpOf(1_000_000) });
  const detail = `${large.toFixed(0)} ÷ ${small.toFixed(0)} ms`;
  return [
    { name: 'storing and sending 1,000,000 blocks ÷ 100,000', ratio: large / small, detail, atMost: 12 },
    against('/healthz meanwhile, 99th percentile', percentile(await probeDuring(url, dumpOf(1_000_000)), 0.99)),
  ];
}

async function largeBodies(api: Api, url: string): Promise<Figure[]> {
  const filled = (start: string, unit: string): string =>
    start + unit.repeat((MAX_BODY_BYTES - start.length) / unit.length);
  const bodies: [name: string, status: number, body: string][] = [
    ['oversized', 413, ' '.repeat(MAX_BODY_BYTES + 1)],
    ['over-nested', 400, filled('{"input":', '[')],
    ['broken at its end', 400, filled('{"input":[', '1,')],
    ['full of escapes', 400, filled('{"source":"', '\\n')],
    ['full of wrong values', 400, JSON.stringify({ modules: { ...Array(99_000).fill(0) } })],
    ['that is taken', 200, JSON.stringify({ language: 'lua', source: '', input: 'x'.repeat(MAX_BODY_BYTES - 100) })],
  ];
  const figures: Figure[] = [];
  for (const [name, status, body] of bodies) {
    const refuse = (): Promise<void> => expectStatus(status, api.drain('POST', '/v1/jobs', body));
    const stalls: number[] = [];
    for (let round = 0; round < 3; round++) stalls.push(Math.max(...(await probeDuring(url, refuse))));
    const figure = against(`/healthz beside a body ${name}`, percentile(stalls, 0.5));
    // The promise is about refusals. A body that is taken is copied to a worker and to the store.
    figures.push(status === 200 ? { ...figure, atMost: undefined } : figure);
  }
  return figures;
}

export async function measure(): Promise<Figure[]> {
  const { url, stop } = await launch('guardzone', { workers: 2, languages: ['lua'] });
  try {
    const api = new Api(url);
    return [await liveControl(api), ...(await largeDump(api, url)), ...(await largeBodies(api, url))];
  } finally {
    await stop();
  }
}
