// A job that the embedded mode holds in memory: from its submission until its final state is stored.
import type { Result } from '../../workers/protocol.ts';
import type { Store } from '../backends/sqlite/database.ts';
import type { Entry } from '../backends/sqlite/records.ts';
import type { JobRow, RequestRow } from '../backends/sqlite/rows.ts';
import { describeJob, type JobFacts, QUEUED, type Standing } from '../execution/record.ts';
import type { Run } from '../execution/run.ts';
import type { JobText } from '../model/job.ts';
import type { JobRequest } from '../model/request.ts';
import { encodeRequest } from '../model/stored-request.ts';
import type { Room } from './backlog.ts';
import type { Schedulable } from './scheduler.ts';

/** What the jobs of one submission share. */
export interface Submission extends Room {
  readonly request: JobRequest;
  /** The sequence numbers of its first and last job. */
  readonly seq: number;
  readonly lastSeq: number;
  /**
   * Whether the store knows of it. A job whose caller waits is `no` until it ends, unless a list is about to show it:
   * nobody has its id, so a crash loses nothing that was promised.
   */
  stored: 'no' | 'pending' | 'yes';
}

interface Waiter {
  resolve(job: JobText | null): void;
  reject(problem: unknown): void;
}

export class ActiveJob implements Schedulable {
  readonly facts: JobFacts;
  readonly submission: Submission;
  /** Set while it holds a worker and its start is being stored. */
  starting: Promise<void> | null = null;
  /** Set while it is with a worker in a bundle. It counts as queued until it is known to have ended. */
  bundled: Promise<void> | null = null;
  /** It has held up a bundle, and joins no other. */
  alone = false;
  run: Run | null = null;
  /** Asked to stop by a caller, rather than by a shutdown. */
  cancelled = false;
  /** Set when it has ended. */
  final: JobRow | null = null;
  readonly #variationJson: string;
  #waiters: Waiter[] = [];

  constructor(facts: JobFacts, submission: Submission, variationJson: string) {
    this.facts = facts;
    this.submission = submission;
    this.#variationJson = variationJson;
  }

  get tenant(): string {
    return this.facts.tenant;
  }

  get wantedBytes(): number {
    return this.facts.request.limits.memoryBytes;
  }

  get #status(): 'queued' | 'running' {
    return this.run === null && this.starting === null ? 'queued' : 'running';
  }

  /** As it stands, for a job that has not ended. */
  describe(): JobText {
    return describeJob(this.facts, this.run?.standing() ?? QUEUED);
  }

  end(result: Result): JobRow {
    this.final = this.toRow(result);
    return this.final;
  }

  toRow(standing: Standing): JobRow {
    const { id, tenant, language, status, detailsJson, outputJson } = describeJob(this.facts, standing);
    const [requestSeq, variationJson] = [this.submission.seq, this.#variationJson];
    return {
      id,
      tenant,
      language,
      status,
      detailsJson,
      outputJson,
      requestSeq,
      variationJson,
      reports: standing.reports,
    };
  }

  /** Stores what a restart needs to know of a job that has not ended. */
  save(store: Store, status = this.#status): Promise<void> {
    return saveJobs(store, this.submission, [this.toRow({ ...QUEUED, status })]);
  }

  /** Settled by the next `answer` or `refuse`. */
  wait(signal?: AbortSignal): Promise<JobText | null> {
    return new Promise((resolve, reject) => {
      const waiter = { resolve, reject };
      this.#waiters.push(waiter);
      signal?.addEventListener('abort', () => {
        this.#waiters = this.#waiters.filter((other) => other !== waiter);
        resolve(null);
      });
    });
  }

  answer(job: JobText): void {
    for (const { resolve } of this.#waiters.splice(0)) resolve(job);
  }

  refuse(problem: unknown): void {
    for (const { reject } of this.#waiters.splice(0)) reject(problem);
  }
}

/** For jobs that have ended. False, with nothing done, unless all are new to the store and fit its journal. */
export function saveAtOnce(store: Store, jobs: ActiveJob[]): boolean {
  const entries: Entry[] = [];
  for (const { submission, final } of jobs) {
    if (submission.stored !== 'no' || !final?.reports) return false;
    entries.push({ request: encodeRequest(submission.request), job: final, reports: final.reports });
  }
  if (!store.writeAtOnce(entries)) return false;
  for (const { submission } of jobs) submission.stored = 'yes';
  return true;
}

/** The request goes along until one commit is known to have carried it. */
export async function saveJobs(store: Store, submission: Submission, rows: JobRow[]): Promise<void> {
  let request: RequestRow | null = null;
  if (submission.stored !== 'yes') {
    const { source, restJson } = encodeRequest(submission.request);
    request = { seq: submission.seq, lastSeq: submission.lastSeq, source, restJson };
    submission.stored = 'pending';
  }
  try {
    await store.write('saveJobs', request, rows);
    submission.stored = 'yes';
  } catch (error) {
    if (submission.stored === 'pending') submission.stored = 'no';
    throw error;
  }
}
