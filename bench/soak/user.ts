// One caller of the soak. It does one thing after another, chosen by its seed, and throws at anything wrong.
import { ok } from 'node:assert/strict';
import type { Api, Dump, Job } from '../servers/client.ts';
import { scriptsFor } from './scripts.ts';

/** What the users did, to be held against the service's own accounts. */
export class Tally {
  /** Jobs that the service is known to have made. */
  jobs = 0;
  /** Requests that were given up, each of which may have made a job. */
  hangUps = 0;
  /** Jobs that ended because their worker was killed. */
  readonly victims = new Set<string>();
}

const LIMITS = { memoryBytes: '4MiB', timeMs: 30_000 };
const DEBUG = [{}, {}, {}, { trace: true }, { scribble: true, leaks: true }, { stacks: true }, { guardBytes: 32 }];

export class User {
  readonly #api: Api;
  readonly #languages: string[];
  readonly #tally: Tally;
  #state: number;

  constructor(api: Api, languages: string[], tally: Tally, seed: number) {
    this.#api = api;
    this.#languages = languages;
    this.#tally = tally;
    this.#state = seed;
  }

  act(): Promise<void> {
    const language = this.#pick(this.#languages);
    const roll = this.#below(100);
    if (roll < 44) return this.runGood(language);
    if (roll < 48) return this.#converse(language);
    if (roll < 49) return this.#flood(language);
    if (roll < 50) return this.#takeEveryThread(language);
    if (roll < 60) return this.#queueAndFetch(language);
    if (roll < 65) return this.#batch(language);
    if (roll < 70) return this.#crowd(language);
    if (roll < 85) return this.#hostile(language);
    if (roll < 93) return this.#steer(language);
    return roll < 96 ? this.#hangUp(language) : this.#badRequest();
  }

  async runGood(language: string, debug = this.#pick(DEBUG), input = 1 + this.#below(1000)): Promise<void> {
    const { source, answer } = this.#pick(scriptsFor(language).good);
    this.#expectResult(await this.#make('/v1/jobs', { language, source, input, debug, limits: LIMITS }), answer(input));
  }

  async runLarge(language: string): Promise<void> {
    const [input, limits] = [220, { memoryBytes: '256MiB', timeMs: 60_000 }];
    const job = await this.#make('/v1/jobs', { language, source: scriptsFor(language).large, input, limits });
    this.#expectResult(job, input);
  }

  /** Small jobs from many connections at once, which is when they are bundled. */
  async #crowd(language: string): Promise<void> {
    await Promise.all(Array.from({ length: 24 }, (_, index) => this.runGood(language, {}, index + 1)));
  }

  async #flood(language: string): Promise<void> {
    const [input, limits] = [1 + this.#below(20), { ...LIMITS, outputBytes: '16MiB' }];
    const job = await this.#make('/v1/jobs', { language, source: scriptsFor(language).flood, input, limits });
    this.#expectResult(job, input);
    ok(job.status !== 'ok' || job.stdout.length === input * 1e5, `A ${language} job lost some of its output.`);
  }

  /** Answers a job's calls as its events bring them. A killed worker makes an answer late. */
  async #converse(language: string): Promise<void> {
    const input = 1 + this.#below(5);
    const request = { language, source: scriptsFor(language).calling, input, functions: ['twice'], limits: LIMITS };
    const { id } = await this.#make('/v1/jobs?wait=false', request);
    let stdout = '';
    for await (const { event, data } of this.#api.events(id)) {
      const value = JSON.parse(data);
      if (event === 'stdout') stdout += value.text;
      if (event !== 'call') continue;
      const path = `/v1/jobs/${id}/calls/${value.id}?wait=false`;
      await this.#expectStatus([200, 202, 409], 'POST', path, { result: 2 * value.args[0] });
    }
    const job = await this.#api.json<Job>('GET', `/v1/jobs/${id}`);
    this.#expectResult(job, input * (input + 1));
    if (job.status !== 'ok') return;
    ok(stdout === job.stdout, `The events of a ${language} job differ from its output.`);
    this.#expectResult(await this.#make(`/v1/jobs/${id}/replay`, {}), input * (input + 1));
  }

  /** With jobs that sleep or compute until their time is up, and so give way to the other tenants'. */
  async #takeEveryThread(language: string): Promise<void> {
    const { sleeper, endless } = scriptsFor(language);
    const runs = Array.from({ length: 16 }, () => ({}));
    const request = {
      language,
      source: this.#pick([sleeper, endless]),
      runs,
      limits: { memoryBytes: '2MiB', timeMs: 40 },
    };
    const { jobs } = await this.#api.json<{ jobs: Job[] }>('POST', '/v1/batches', request);
    this.#tally.jobs += runs.length;
    for (const job of jobs) this.#expectEnd(job, ['time_limit']);
  }

  async #queueAndFetch(language: string): Promise<void> {
    const { source, answer } = this.#pick(scriptsFor(language).good);
    const { id } = await this.#make('/v1/jobs?wait=false', { language, source, input: 7, limits: LIMITS });
    this.#expectResult(await this.#api.json('GET', `/v1/jobs/${id}?wait=true`), answer(7));
    this.#expectResult(await this.#make(`/v1/jobs/${id}/replay`, {}), answer(7));
    await this.#expectStatus([204], 'DELETE', `/v1/jobs/${id}`);
  }

  async #batch(language: string): Promise<void> {
    const { source, answer } = this.#pick(scriptsFor(language).good);
    const runs = Array.from({ length: 20 }, (_, index) => ({ input: index + 1 }));
    const { jobs } = await this.#api.json<{ jobs: Job[] }>('POST', '/v1/batches', {
      language,
      source,
      runs,
      limits: LIMITS,
    });
    this.#tally.jobs += runs.length;
    for (const [index, { input }] of runs.entries()) this.#expectResult(jobs[index] as Job, answer(input));
  }

  async #hostile(language: string): Promise<void> {
    const { source, statuses, timeMs = LIMITS.timeMs, debug } = this.#pick(scriptsFor(language).hostile);
    const job = await this.#make('/v1/jobs', { language, source, debug, limits: { ...LIMITS, timeMs } });
    if (!this.#expectEnd(job, statuses)) return;
    ok((await this.#api.json<Job>('GET', `/v1/jobs/${job.id}`)).status === job.status, 'The stored job differs.');
    await this.#expectWholeDump(job.id);
  }

  /** Its worker may be killed at any point. Then a read is a 404 and a change a 409, and the job says why. */
  async #steer(language: string): Promise<void> {
    const { id } = await this.#api.start({ language, source: scriptsFor(language).endless, limits: LIMITS });
    this.#tally.jobs++;
    const path = `/v1/jobs/${id}`;
    const statuses = [
      await this.#expectStatus([200, 409], 'PATCH', `${path}/debug`, { trace: true }),
      await this.#expectStatus(
        [200, 404],
        'GET',
        `${path}/memory/active?format=${this.#pick(['json', 'text', 'pprof'])}`,
      ),
      await this.#expectStatus([200, 404], 'GET', `${path}/memory/trace?limit=1000`),
      await this.#expectStatus([200, 404], 'GET', `${path}/profile`),
      await this.#expectStatus([200, 409], 'POST', `${path}/memory/validate`),
      await this.#expectStatus([200, 409], 'POST', `${path}/cancel`),
    ];
    if (!this.#expectEnd(await this.#api.json('GET', path), ['cancelled'])) return;
    ok(new Set(statuses).size === 1 && statuses[0] === 200, `Steering a job that lived gave ${statuses}.`);
    await this.#expectWholeDump(id);
  }

  async #hangUp(language: string): Promise<void> {
    const request = { language, source: scriptsFor(language).endless, limits: { ...LIMITS, timeMs: 60_000 } };
    this.#tally.hangUps++;
    try {
      const response = await this.#api.send('POST', '/v1/jobs', request, AbortSignal.timeout(this.#below(40)));
      this.#expectEnd(await response.json(), []);
    } catch (error) {
      if (!(error instanceof DOMException)) throw error;
    }
  }

  async #badRequest(): Promise<void> {
    const bodies = [
      '{',
      `{"input":${'['.repeat(200_000)}`,
      '{"language":"lua","source":"","limits":{"memoryBytes":1}}',
    ];
    await this.#expectStatus([400], 'POST', '/v1/jobs', this.#pick(bodies));
  }

  async #make(path: string, request: object): Promise<Job> {
    const job = await this.#api.json<Job>('POST', path, request);
    this.#tally.jobs++;
    return job;
  }

  /** False if the job's worker was killed, which excuses it. */
  #expectEnd({ id, language, status, error, memory, limits }: Job, statuses: readonly string[]): boolean {
    if (status === 'internal_error' && error?.message.startsWith('The worker failed')) {
      this.#tally.victims.add(id);
      return false;
    }
    ok(statuses.includes(status), `A ${language} job ended as ${status}, and not ${statuses}: ${error?.message}`);
    ok(memory.maximumBytes <= limits.memoryBytes, `A ${language} job held more than its limit.`);
    return true;
  }

  #expectResult(job: Job, answer: number): void {
    if (!this.#expectEnd(job, ['ok'])) return;
    ok(Number(job.result) === answer, `A ${job.language} job gave ${job.result}, and not ${answer}.`);
  }

  async #expectWholeDump(id: string): Promise<void> {
    const { sites, baseline, currentBytes } = await this.#api.json<Dump>('GET', `/v1/jobs/${id}/memory/active`);
    ok(sites.reduce((sum, { bytes }) => sum + bytes, baseline.bytes) === currentBytes, 'A dump does not add up.');
  }

  async #expectStatus(expected: number[], method: string, path: string, body?: object | string): Promise<number> {
    const status = await this.#api.drain(method, path, body);
    ok(expected.includes(status), `${method} ${path} gave ${status}, and not ${expected}.`);
    return status;
  }

  /** A linear congruential generator; its high bits are the good ones. */
  #below(bound: number): number {
    this.#state = (Math.imul(this.#state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((this.#state / 2 ** 32) * bound);
  }

  #pick<Item>(items: readonly Item[]): Item {
    return items[this.#below(items.length)] as Item;
  }
}
