// Events and host functions: how soon output reaches a reader, what a call costs, and what waiting jobs cost others.
import { spawnSync } from 'node:child_process';
import { Api, type Job } from '../servers/client.ts';
import { launch, type Server } from '../servers/launch.ts';
import { ANSWER, BODY, inTurns, perSecond, rateFigure } from '../servers/load.ts';
import { percentile } from '../servers/probe.ts';
import { RedisServer } from '../servers/redis.ts';
import type { Figure } from '../suite.ts';

const WORKERS = 2;
const PROMISED_MS = 50;
const LINES = 100;
const CALLS_PER_JOB = 200;
const WAITING_JOBS = 50;

/** Each prints the time, and then spends 23 ms in its own way. */
const WRITERS = [
  { language: 'tcl', source: `for {set i 0} {$i < ${LINES}} {incr i} {puts [clock milliseconds]; after 23}` },
  {
    language: 'lua',
    source: `local now = require("system.core").gettime
      for i = 1, ${LINES} do local time = now() print(time * 1000) while now() < time + 0.023 do end end`,
  },
];

const calling = (count: number, limits: object = {}): object => ({
  language: 'lua',
  source: `local sum = 0 for i = 1, ${count} do sum = sum + host.price(i) end return sum`,
  functions: ['price'],
  limits,
});

async function delayOfOutput(where: string, writer: Api, reader: Api): Promise<Figure> {
  const delays: number[] = [];
  for (const request of WRITERS) {
    const { id } = await writer.json<Job>('POST', '/v1/jobs?wait=false', request);
    let line = '';
    for await (const { event, data } of reader.events(id)) {
      if (event !== 'stdout') continue;
      const lines = (line + JSON.parse(data).text).split('\n');
      line = lines.pop() ?? '';
      delays.push(...lines.map((time) => Date.now() - Number(time)));
    }
  }
  if (delays.length !== LINES * WRITERS.length) throw new Error(`A reader got ${delays.length} lines.`);
  const ms = percentile(delays, 0.99);
  const detail = `${ms.toFixed(0)} ms; the median is ${percentile(delays, 0.5).toFixed(0)}`;
  return {
    name: `output's way to a reader ${where}, p99 ÷ ${PROMISED_MS} ms`,
    ratio: ms / PROMISED_MS,
    detail,
    atMost: 1,
  };
}

/** One caller, who waits for each answer. `step` says how many things it did. */
function oneByOne(step: () => Promise<number>): (seconds: number) => Promise<number> {
  return async (seconds) => {
    const startMs = performance.now();
    let done = 0;
    while (performance.now() - startMs < seconds * 1000) done += await step();
    return (done * 1000) / (performance.now() - startMs);
  };
}

async function costOfCall(where: string, api: Api): Promise<Figure> {
  const { jobs, calls } = await inTurns({
    jobs: oneByOne(() => api.json('POST', '/v1/jobs', BODY).then(() => 1)),
    calls: oneByOne(async () => {
      const job = await api.answerCalls(await api.json('POST', '/v1/jobs', calling(CALLS_PER_JOB)), () => 1);
      if (job.result !== CALLS_PER_JOB) throw new Error(`A job with calls ended as ${job.status}.`);
      return CALLS_PER_JOB;
    }),
  });
  const detail = `${(1000 / calls).toFixed(2)} ÷ ${(1000 / jobs).toFixed(2)} ms`;
  return { name: `a call ÷ a small job, ${where}`, ratio: jobs / calls, detail, atMost: 3 };
}

async function besideWaiting(crowded: Server, alone: Server): Promise<Figure> {
  const api = new Api(crowded.url);
  const request = calling(1, { memoryBytes: '1MiB', waitMs: '10m' });
  const waiting = await Promise.all(
    Array.from({ length: WAITING_JOBS }, () => api.json<Job>('POST', '/v1/jobs', request)),
  );
  const rates = await inTurns({
    crowded: (seconds) => perSecond(crowded, ANSWER, seconds),
    alone: (seconds) => perSecond(alone, ANSWER, seconds),
  });
  for (const job of waiting) {
    const { result, status } = await api.answerCalls(job, () => 1);
    if (result !== 1) throw new Error(`A job that waited ended as ${status}.`);
  }
  return rateFigure(`small jobs beside ${WAITING_JOBS} that wait for answers ÷ alone`, rates.crowded, rates.alone, 0.8);
}

export async function measure(): Promise<Figure[]> {
  const stops: (() => Promise<void>)[] = [];
  async function start(redis?: string): Promise<Server> {
    const server = await launch('guardzone', { workers: WORKERS, redis });
    stops.push(server.stop);
    return server;
  }
  try {
    const [one, other] = [await start(), await start()];
    const api = new Api(one.url);
    const figures = [
      await delayOfOutput('on one machine', api, api),
      await costOfCall('on one machine', api),
      await besideWaiting(one, other),
    ];
    if (spawnSync('redis-server', ['--version']).status !== 0) return figures;
    const redis = await RedisServer.start();
    stops.push(() => redis.remove());
    const [near, far] = [new Api((await start(redis.url)).url), new Api((await start(redis.url)).url)];
    return [...figures, await delayOfOutput('on another node', near, far), await costOfCall('in a cluster', near)];
  } finally {
    for (const stop of stops.reverse()) await stop();
  }
}
