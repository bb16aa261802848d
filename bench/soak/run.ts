// `npm run soak [-- --seconds N]`: good and hostile jobs from several tenants in every language, with cancellations,
// live dumps and killed workers, and then a burst of the largest jobs. It starts its own service, on loopback.
//
// A short run checks every answer and account, but only prints the delays and the trend of the memory: it is over before
// the service has warmed up, and is meant to pass on a busy machine.
import { randomBytes } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import type { LanguageInfo } from '../../src/execution/languages.ts';
import { messageOf } from '../../src/model/problem.ts';
import { GIB, MIB } from '../../src/model/size.ts';
import { Api, type Load } from '../servers/client.ts';
import { launch, type Server } from '../servers/launch.ts';
import { percentile, probeDuring } from '../servers/probe.ts';
import { Tally, User } from './user.ts';

const TENANTS = [{ budgetBytes: '4MiB' }, { budgetBytes: '8MiB' }, {}];
const USERS_PER_TENANT = 2;
/** Keeps the disk bounded, and retention at work. */
const RETENTION = { retentionBytes: '128MiB' };
const KILL_EVERY_MS = 5000;
const SHORT_BELOW_SECONDS = 120;
const MAX_SECONDS = 24 * 60 * 60;
const PROBE_MS = 50;
const MEMORY_SLACK = 1.15;
/** What a service that is still warming up may add meanwhile: far less than one large job holds. */
const WARM_UP_BYTES = 32 * MIB;
const COME_BACK_MS = 60_000;
/** Far less than a hung-up job's time limit, so one that was not cancelled is noticed. */
const SETTLE_MS = 20_000;
const MAX_SHOWN_FAULTS = 20;

const mebibytes = (bytes: number): string => `${Math.round(bytes / MIB)} MiB`;

function report(name: string, detail: string, met: boolean | null): void {
  if (met === false) process.exitCode = 1;
  console.log(`${(met === null ? '' : met ? 'met' : 'MISSED').padEnd(8)}${name.padEnd(44)}${detail}`);
}

/** Whether `condition` came true in time. */
async function within(ms: number, condition: () => Promise<boolean>): Promise<boolean> {
  const untilMs = performance.now() + ms;
  while (!(await condition())) {
    if (performance.now() > untilMs) return false;
    await delay(100);
  }
  return true;
}

class Soak {
  readonly #server: Server;
  readonly #admin: Api;
  readonly #languages: string[];
  readonly #tally = new Tally();
  readonly #faults: string[] = [];
  #kills = 0;

  constructor(server: Server, admin: Api, languages: string[]) {
    this.#server = server;
    this.#admin = admin;
    this.#languages = languages;
  }

  async mixedLoad(seconds: number): Promise<void> {
    const users: User[] = [];
    for (const [index, settings] of TENANTS.entries()) {
      const api = await this.#tenant(`tenant-${index}`, settings);
      for (let count = 0; count < USERS_PER_TENANT; count++) users.push(this.#user(api, users.length + 1));
    }
    const untilMs = performance.now() + seconds * 1000;
    const repeat = async (act: () => Promise<unknown>): Promise<void> => {
      while (performance.now() < untilMs) await this.#attempt(act);
    };
    const resident: number[] = [];
    const sample = async (): Promise<void> => {
      resident.push(await this.#metric('process_resident_memory_bytes'));
      if (resident.length % 120 === 0)
        console.log(`        ${this.#tally.jobs} jobs, ${mebibytes(resident.at(-1) ?? 0)}`);
      await delay(500);
    };
    const kill = async (): Promise<void> => {
      await delay(KILL_EVERY_MS / 2);
      this.#server.process.send('kill a worker');
      this.#kills++;
      await delay(KILL_EVERY_MS / 2);
    };
    const acts = [sample, kill, ...users.map((user) => () => user.act())];
    const probes = await probeDuring(this.#server.url, () => Promise.all(acts.map(repeat)));

    const judged = (met: boolean): boolean | null => (seconds < SHORT_BELOW_SECONDS ? null : met);
    const [slowMs, slowestMs] = [percentile(probes, 0.99), percentile(probes, 1)];
    report('/healthz always answered', `${probes.length} probes`, Number.isFinite(slowestMs));
    const delays = `${slowMs.toFixed(1)} ms at the 99th percentile, ${slowestMs.toFixed(1)} ms at most`;
    report(`/healthz under ${PROBE_MS} ms`, delays, judged(slowMs < PROBE_MS));
    const quarter = (index: number): number =>
      percentile(resident.slice((index * resident.length) >> 2, ((index + 1) * resident.length) >> 2), 0.5);
    const trend = `the median of each quarter: ${[0, 1, 2, 3].map(quarter).map(mebibytes).join(', ')}`;
    report('resident memory flat after warm-up', trend, judged(quarter(3) <= quarter(1) * MEMORY_SLACK));
  }

  /** Small jobs go on afterwards, so the memory must come back without the service being idle. */
  async burst(): Promise<void> {
    const user = this.#user(await this.#tenant('large', {}), 0);
    const resident = (): Promise<number> => this.#metric('process_resident_memory_bytes');
    const beforeBytes = await resident();
    await Promise.all([...this.#languages, ...this.#languages].map((id) => this.#attempt(() => user.runLarge(id))));
    const [peakBytes, startMs] = [await resident(), performance.now()];
    const cameBack = await within(COME_BACK_MS, async () => {
      await Promise.all(this.#languages.map((id) => this.#attempt(() => user.runGood(id))));
      return (await resident()) <= beforeBytes * MEMORY_SLACK + WARM_UP_BYTES;
    });
    const course = [beforeBytes, peakBytes, await resident()].map(mebibytes).join(', then ');
    report(
      'memory back after 256 MiB jobs',
      `${course} after ${Math.round((performance.now() - startMs) / 1000)} s`,
      cameBack,
    );
  }

  async checkAccounts(): Promise<void> {
    const { jobs, hangUps, victims } = this.#tally;
    const settled = await within(SETTLE_MS, async () => {
      const { reservedBytes, currentBytes, runningJobs, queuedJobs } = await this.#admin.json<Load>(
        'GET',
        '/v1/memory',
      );
      return reservedBytes + currentBytes + runningJobs + queuedJobs === 0;
    });
    report('no lease or job left over', `${await this.#metric('memory_reserved_bytes')} bytes reserved`, settled);
    const ended = await this.#metric('jobs_total');
    const made = `${ended} ended; ${jobs} were answered, and ${hangUps} hung up on`;
    report('no job lost or doubled', made, ended >= jobs && ended <= jobs + hangUps);
    const restarts = await this.#metric('worker_restarts_total');
    const losses = `${this.#kills} killed, ${restarts} replaced, ${victims.size} jobs failed`;
    report(
      'a killed worker costs one job at most',
      losses,
      restarts > 0 && restarts <= this.#kills && victims.size <= restarts,
    );
    report('no wrong answer and no 5xx', `${this.#faults.length} faults`, this.#faults.length === 0);
    for (const fault of [...new Set(this.#faults)].slice(0, MAX_SHOWN_FAULTS)) console.log(`        ${fault}`);
  }

  async #attempt(act: () => Promise<unknown>): Promise<void> {
    try {
      await act();
    } catch (error) {
      if (!this.#server.process.connected) throw new Error('The service died.', { cause: error });
      this.#faults.push(messageOf(error));
    }
  }

  async #tenant(id: string, settings: object): Promise<Api> {
    await this.#admin.json('PUT', `/v1/tenants/${id}`, { ...settings, ...RETENTION });
    const { key } = await this.#admin.json<{ key: string }>('POST', `/v1/tenants/${id}/keys`);
    return new Api(this.#server.url, key);
  }

  #user(api: Api, seed: number): User {
    return new User(api, this.#languages, this.#tally, seed);
  }

  /** The sum of a metric's series. */
  async #metric(name: string): Promise<number> {
    const text = await (await this.#admin.send('GET', '/metrics')).text();
    const series = text.matchAll(new RegExp(`^guardzone_${name}(?:\\{.*\\})? (\\S+)$`, 'gm'));
    return [...series].reduce((sum, [, value]) => sum + Number(value), 0);
  }
}

const seconds = Number(parseArgs({ options: { seconds: { type: 'string', default: '600' } } }).values.seconds);
if (!(seconds >= 1 && seconds <= MAX_SECONDS)) {
  console.error(`--seconds must be a number from 1 to ${MAX_SECONDS}.`);
  process.exit(2);
}
const adminKey = randomBytes(16).toString('hex');
const server = await launch('guardzone', { adminKey, workers: 2, memoryBudgetBytes: GIB });
try {
  const admin = new Api(server.url, adminKey);
  const { languages } = await admin.json<{ languages: LanguageInfo[] }>('GET', '/v1/languages');
  for (const { id, reason } of languages) report(`${id} is served`, reason ?? '', reason === null);
  const soak = new Soak(
    server,
    admin,
    languages.filter(({ available }) => available).map(({ id }) => id),
  );
  await soak.mixedLoad(seconds);
  await soak.burst();
  await soak.checkAccounts();
} finally {
  await server.stop();
}
