// Jobs in SQLite. The queue is the dispatcher's own, so this only keeps what a restart needs, and what has ended.
import type { Node } from '../../execution/node.ts';
import { encodedOf, interruptedResult, restoreFacts, resultWithoutScript } from '../../execution/record.ts';
import type { AnswerVerdict, CallRecord, GivenAnswer, NewCall } from '../../model/calls.ts';
import type { Receipt } from '../../model/idempotency.ts';
import { type JobFilter, type JobPage, type JobText, MAX_ATTEMPTS, NO_OUTPUT_JSON } from '../../model/job.ts';
import { isEncoded } from '../../model/output.ts';
import { messageOf, type Problem } from '../../model/problem.ts';
import type { JobRequest } from '../../model/request.ts';
import type { Scripts } from '../../model/script.ts';
import { decodeRequest, encodeRequest, weighBytes } from '../../model/stored-request.ts';
import { ActiveJob, type Submission, type Turn } from '../../scheduling/active-job.ts';
import type { Dispatcher } from '../../scheduling/dispatcher.ts';
import type { Bounds, Ending, JobStore, Outcome } from '../../scheduling/store.ts';
import type { DatabaseThread } from './database.ts';
import { type LargeColumns, LargeValues } from './large-values.ts';
import type { Entry } from './records.ts';
import type { JobRow, RequestRow } from './rows.ts';
import type { SqliteTenants } from './tenants.ts';

const NOTHING_YET: LargeColumns = { output: NO_OUTPUT_JSON, reports: new Uint8Array(0) };

function rowOf({ submission, variationJson }: ActiveJob, text: JobText, large: LargeColumns): JobRow {
  return { requestSeq: submission.seq, variationJson, ...text, ...large };
}

export class SqliteJobStore implements JobStore {
  readonly #database: DatabaseThread;
  readonly #tenants: SqliteTenants;
  readonly #scripts: Scripts;
  readonly #large: LargeValues;

  constructor(database: DatabaseThread, tenants: SqliteTenants, scripts: Scripts) {
    this.#database = database;
    this.#tenants = tenants;
    this.#scripts = scripts;
    this.#large = new LargeValues(database);
  }

  get problem(): Problem | null {
    return this.#database.problem;
  }

  /** Hands over the jobs that the last process left unfinished. */
  async recover(node: Node, dispatcher: Dispatcher): Promise<void> {
    const resume = (job: ActiveJob, wasRunning: boolean): void => {
      const { request, attempts } = job.facts;
      try {
        node.languages.require(request.language);
      } catch (error) {
        return void dispatcher.end(job, resultWithoutScript('internal_error', request.name, messageOf(error)));
      }
      if (attempts >= MAX_ATTEMPTS) return void dispatcher.end(job, interruptedResult(job.facts));
      dispatcher.enqueue(job);
      if (wasRunning) dispatcher.update(job);
    };
    const unfinished = await this.#database.read('unfinished');
    for (const { request: row, jobs } of unfinished) {
      const request = decodeRequest(row);
      const requestBytes = jobs.reduce((sum, job) => sum + job.variationJson.length, weighBytes(request));
      const { tenant } = jobs[0] as JobText;
      const submission: Submission = {
        tenant,
        request,
        requestBytes,
        seq: row.seq,
        lastSeq: row.lastSeq,
        jobs: 0,
        stored: 'yes',
      };
      for (const stored of jobs) {
        const facts = restoreFacts(stored, { ...request, ...JSON.parse(stored.variationJson) });
        resume(new ActiveJob(facts, submission, stored.variationJson, true), stored.status === 'running');
      }
    }
    const jobs = unfinished.reduce((sum, submission) => sum + submission.jobs.length, 0);
    if (jobs > 0) node.log.info({ jobs }, 'unfinished jobs were taken up again');
    dispatcher.dispatch();
  }

  boundsOf(tenant: string): Bounds | null {
    return this.#tenants.find(tenant);
  }

  async spendRate(id: string, costMs: number, burstMs: number): Promise<boolean> {
    return this.#tenants.spendRate(id, costMs, burstMs);
  }

  save(submission: Submission, jobs: readonly ActiveJob[]): Promise<void> {
    return this.#saveRows(
      submission,
      jobs.map((job) => rowOf(job, job.outline(), NOTHING_YET)),
    );
  }

  receipt(tenant: string, keyHash: string): Promise<Receipt | null> {
    return this.#database.read('receipt', tenant, keyHash);
  }

  /** An attempt is stored before its script runs, so that one which brings the process down is not tried for ever. */
  begin({ jobs, isBundle }: Turn): true | Promise<boolean> {
    const { submission } = jobs[0] as ActiveJob;
    return isBundle || submission.stored === 'no' || this.save(submission, jobs).then(() => true);
  }

  finish({ tenant, endings }: Outcome): true | Promise<boolean[]> {
    if (endings.length === 0 || this.#addToJournal(endings)) return true;
    // Its removal would take the results next, and must not need room for them first.
    if (this.#tenants.find(tenant) === null) return true;
    const saveOne = async ({ job, text, result }: Ending): Promise<boolean> => {
      await this.#saveRows(job.submission, [rowOf(job, text, await this.#large.save(job.id, result))]);
      return true;
    };
    return Promise.all(endings.map(saveOne));
  }

  addCall(id: string, call: NewCall): Promise<CallRecord> {
    return this.#database.write('addCall', id, call);
  }

  addAnswer(id: string, answer: GivenAnswer): Promise<AnswerVerdict> {
    return this.#database.write('addAnswer', id, answer);
  }

  calls(id: string): Promise<CallRecord[]> {
    return this.#database.read('calls', id);
  }

  async get(id: string, part: 'whole' | 'without output'): Promise<JobText | null> {
    const job = await this.#database.read('job', id, part === 'whole');
    return job && this.#large.withOutput(job);
  }

  watch(id: string): Promise<JobText | null> {
    return this.get(id, 'whole');
  }

  script(tenant: string, scriptKey: string): Promise<JobRequest | null> {
    return this.#scripts.setupRequest(tenant, scriptKey);
  }

  list(filter: JobFilter): Promise<JobPage> {
    return this.#database.read('page', filter);
  }

  async request(id: string): Promise<JobRequest | null> {
    const row = await this.#database.read('request', id);
    return row === null ? null : decodeRequest(row, JSON.parse(row.variationJson));
  }

  reports(id: string): Promise<Uint8Array | null> {
    return this.#large.reports(id);
  }

  remove(id: string): Promise<void> {
    return this.#database.makeRoom('removeJob', id);
  }

  /** False, with nothing done, unless all are new to the store and fit its journal. */
  #addToJournal(endings: readonly Ending[]): boolean {
    const entries: Entry[] = [];
    for (const { job, text, result } of endings) {
      if (job.submission.stored !== 'no' || result.reports === null || !isEncoded(text)) return false;
      entries.push({ request: encodedOf(job.facts), job: text, reports: result.reports });
    }
    return this.#database.writeAtOnce(entries);
  }

  /** The request goes along until one commit is known to have carried it. */
  async #saveRows(submission: Submission, rows: JobRow[]): Promise<void> {
    let request: RequestRow | null = null;
    if (submission.stored !== 'yes') {
      const { seq, lastSeq, receipt } = submission;
      request = { seq, lastSeq, receipt, ...encodeRequest(submission.request) };
      submission.stored = 'pending';
    }
    try {
      // A job that has not ended is cancelled before it is deleted.
      if (request === null && rows[0]?.status === 'cancelled') await this.#database.makeRoom('saveJobs', request, rows);
      else await this.#database.write('saveJobs', request, rows);
      submission.stored = 'yes';
    } catch (error) {
      if (submission.stored === 'pending') submission.stored = 'no';
      throw error;
    }
  }
}
