// What one tenant's jobs cost another: its delay, its share of the cores, and the process's memory.
import { setTimeout as delay } from 'node:timers/promises';
import { Api, type Job } from '../servers/client.ts';
import { launch, peakMiB, resetPeakMiB, type Server } from '../servers/launch.ts';
import { ANSWER, BODY, perSecond, WARM_UP_SECONDS } from '../servers/load.ts';
import { percentile, probeDuring } from '../servers/probe.ts';
import { type Figure, fastestMs, geometricMean } from '../suite.ts';

const ADMIN_KEY = 'the-admin-key-of-the-benchmark';
const WORKERS = 2;
const PROMISED_MS = 50;
const PROBING_MS = 8000;
const SHARING_MS = 4000;
const PROMISED_MIB = 150;
const COST_ROUNDS = 30;

const lasting = (language: string, source: string): object => ({ language, source, limits: { timeMs: 60_000 } });
const SPIN = lasting('lua', 'while true do end');
const SLEEP = lasting('tcl', 'after 60000');
/** 16 MB of output, which is 117 MB as JSON. */
const FLOOD = {
  language: 'lua',
  source: 'local s = ("\\0"):rep(1e5 - 1) .. "\\xff" for i = 1, 160 do io.write(s) end',
  limits: { memoryBytes: '1MiB', outputBytes: '16MiB' },
};
const SUM = lasting('lua', 'local sum = 0 for i = 1, 1e7 do sum = sum + i % 7 end return sum');

class Tenants {
  readonly #url: string;
  readonly #admin: Api;
  readonly #ids: string[] = [];

  constructor(url: string) {
    this.#url = url;
    this.#admin = new Api(url, ADMIN_KEY);
  }

  async add(): Promise<Api> {
    const path = `/v1/tenants/tenant-${this.#ids.length}`;
    this.#ids.push(path);
    await this.#admin.json('PUT', path, {});
    return new Api(this.#url, (await this.#admin.json<{ key: string }>('POST', `${path}/keys`)).key);
  }

  /** With their jobs. */
  async removeAll(): Promise<void> {
    for (const path of this.#ids.splice(0)) await this.#admin.drain('DELETE', path);
  }
}

const emptyRuns = (length: number): object[] => Array.from({ length }, () => ({}));

async function queue(api: Api, request: object, count: number): Promise<string[]> {
  const runs = emptyRuns(count);
  return (await api.json<{ jobs: Job[] }>('POST', '/v1/batches?wait=false', { ...request, runs })).jobs.map(
    ({ id }) => id,
  );
}

/** Keeps such jobs coming singly and in batches, faster than they can be stored, and reads every answer to its end. */
async function flood(api: Api, signal: AbortSignal): Promise<void> {
  const repeat = async (path: string, request: object): Promise<void> => {
    while (!signal.aborted) await api.drain('POST', path, request);
  };
  await Promise.all([repeat('/v1/jobs', FLOOD), repeat('/v1/batches', { ...FLOOD, runs: emptyRuns(8) })]);
}

async function smallJobsBeside(
  tenants: Tenants,
  name: string,
  load: (api: Api, signal: AbortSignal) => Promise<unknown>,
): Promise<Figure> {
  const [hog, other] = [await tenants.add(), await tenants.add()];
  const done = new AbortController();
  const loaded = load(hog, done.signal);
  const probe = { method: 'POST', path: '/v1/jobs', headers: other.headers, body: BODY };
  const times = await probeDuring(other.url, () => delay(PROBING_MS), probe);
  done.abort();
  await loaded;
  await tenants.removeAll();
  const ms = percentile(times, 0.99);
  return {
    name: `a small job beside ${name}, p99 ÷ ${PROMISED_MS} ms`,
    ratio: ms / PROMISED_MS,
    detail: `${ms.toFixed(1)} ms, of ${times.length} jobs`,
    atMost: 1,
  };
}

/** Steps count the work that was really done, whatever the clocks say. */
async function sharing(tenants: Tenants): Promise<Figure> {
  const crowd = [];
  for (const count of [10 * WORKERS, WORKERS]) {
    const api = await tenants.add();
    crowd.push({ api, ids: await queue(api, SPIN, count) });
  }
  const stepsOf = async ({ api, ids }: { api: Api; ids: string[] }): Promise<number> => {
    const jobs = await Promise.all(ids.map((id) => api.json<Job>('GET', `/v1/jobs/${id}`)));
    return jobs.reduce((sum, { usage }) => sum + usage.steps, 0);
  };
  const before = await Promise.all(crowd.map(stepsOf));
  await delay(SHARING_MS);
  const [many = 0, few = 0] = (await Promise.all(crowd.map(stepsOf))).map(
    (steps, index) => steps - (before[index] ?? 0),
  );
  await tenants.removeAll();
  const detail = `${(many / 1e6).toFixed(0)} ÷ ${(few / 1e6).toFixed(0)} million steps`;
  return {
    name: 'work of a tenant with ten times the jobs ÷ the other',
    ratio: many / few,
    detail,
    atLeast: 0.8,
    atMost: 1.2,
  };
}

async function growthByOutput(server: Server): Promise<Figure> {
  const api = new Api(server.url, ADMIN_KEY);
  const idleMiB = resetPeakMiB(server);
  await api.drain('POST', '/v1/jobs', FLOOD);
  const [job] = (await api.json<{ jobs: Job[] }>('GET', '/v1/jobs')).jobs;
  if (job?.status !== 'ok') throw new Error(`The job with large output ended as ${job?.status}.`);
  await api.drain('GET', `/v1/jobs/${job.id}`);
  const grownMiB = peakMiB(server) - idleMiB;
  const name = `growth for 16 MB of output, read twice ÷ ${PROMISED_MIB} MiB`;
  return { name, ratio: grownMiB / PROMISED_MIB, detail: `${grownMiB.toFixed(0)} MiB`, atMost: 1 };
}

/**
 * With more jobs under way than workers, the cores are watched and shared out. With fewer, none of that runs. The machine's
 * noise is larger than the difference, so two services are loaded at the same time, and swap the sleepers each round.
 */
async function costOfPausing(): Promise<Figure[]> {
  const start = (): Promise<Server> => launch('guardzone', { workers: WORKERS, languages: ['lua', 'tcl'] });
  const servers = [await start(), await start()];
  const speedOfSum = async ({ url }: Server): Promise<number> =>
    1 / (await fastestMs(2, { sum: () => new Api(url).json('POST', '/v1/jobs', SUM) })).sum;
  async function round(seconds: number): Promise<[lone: number, small: number]> {
    const api = new Api((servers.reverse()[0] as Server).url);
    const ratioOf = async (speedOf: (server: Server) => Promise<number>): Promise<number> => {
      const [beside = 0, alone = 0] = await Promise.all(servers.map(speedOf));
      return beside / alone;
    };
    const sleepers: Job[] = [];
    while (sleepers.length <= WORKERS) sleepers.push(await api.start(SLEEP));
    const small = await ratioOf((server) => perSecond(server, ANSWER, seconds));
    const lone = await ratioOf(speedOfSum);
    for (const { id } of sleepers) await api.drain('DELETE', `/v1/jobs/${id}`);
    return [lone, small];
  }
  try {
    const rounds: [number, number][] = [];
    for (const _ of [1, 2]) await round(WARM_UP_SECONDS);
    while (rounds.length < COST_ROUNDS) rounds.push(await round(1));
    const figure = (name: string, at: 0 | 1): Figure => ({
      name: `${name} while cores are shared ÷ not`,
      ratio: geometricMean(rounds.map((ratios) => ratios[at])),
      detail: `the geometric mean of ${COST_ROUNDS} rounds`,
      atLeast: 0.97,
    });
    return [figure("a lone job's speed", 0), figure('small jobs a second', 1)];
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}

async function besideOthers(): Promise<Figure[]> {
  const server = await launch('guardzone', { workers: WORKERS, languages: ['lua', 'tcl'], adminKey: ADMIN_KEY });
  try {
    const tenants = new Tenants(server.url);
    return [
      await growthByOutput(server),
      await smallJobsBeside(tenants, 'busy loops', (api) => queue(api, SPIN, 20)),
      await smallJobsBeside(tenants, 'sleepers', (api) => queue(api, SLEEP, 20)),
      await smallJobsBeside(tenants, 'floods of output', flood),
      await sharing(tenants),
    ];
  } finally {
    await server.stop();
  }
}

export async function measure(): Promise<Figure[]> {
  return [...(await besideOthers()), ...(await costOfPausing())];
}
