// What one tenant's jobs cost another: its delay, its share of the cores, and the process's memory.
import { setTimeout as delay } from 'node:timers/promises';
import { Api, type Job } from '../servers/client.ts';
import { launch } from '../servers/launch.ts';
import { percentile } from '../servers/probe.ts';
import type { Figure } from '../suite.ts';

const ADMIN_KEY = 'the-admin-key-of-the-benchmark';
const WORKERS = 2;
const PROMISED_MS = 50;
const SMALL_JOBS = 400;
const SHARING_MS = 4000;

const lasting = (language: string, source: string): object => ({ language, source, limits: { timeMs: 60_000 } });
const SPIN = lasting('lua', 'while true do end');
const SLEEP = lasting('tcl', 'after 60000');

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

async function queue(api: Api, request: object, count: number): Promise<string[]> {
  const runs = Array.from({ length: count }, () => ({}));
  return (await api.json<{ jobs: Job[] }>('POST', '/v1/batches?wait=false', { ...request, runs })).jobs.map(
    ({ id }) => id,
  );
}

async function smallJobsBeside(tenants: Tenants, name: string, load: (api: Api) => Promise<unknown>): Promise<Figure> {
  const [hog, other] = [await tenants.add(), await tenants.add()];
  await load(hog);
  const times: number[] = [];
  for (let count = 0; count < SMALL_JOBS; count++) {
    await delay(5);
    const startMs = performance.now();
    await other.json('POST', '/v1/jobs', { language: 'lua', source: 'return 1' });
    times.push(performance.now() - startMs);
  }
  await tenants.removeAll();
  const ms = percentile(times, 0.99);
  return {
    name: `a small job beside ${name}, p99 ÷ ${PROMISED_MS} ms`,
    ratio: ms / PROMISED_MS,
    detail: `${ms.toFixed(1)} ms`,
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

export async function measure(): Promise<Figure[]> {
  const { url, stop } = await launch('guardzone', { workers: WORKERS, languages: ['lua', 'tcl'], adminKey: ADMIN_KEY });
  try {
    const tenants = new Tenants(url);
    return [
      await smallJobsBeside(tenants, 'busy loops', (api) => queue(api, SPIN, 20)),
      await smallJobsBeside(tenants, 'sleepers', (api) => queue(api, SLEEP, 20)),
      await sharing(tenants),
    ];
  } finally {
    await stop();
  }
}
