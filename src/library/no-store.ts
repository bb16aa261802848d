// The library's backend, which keeps no job. A job's reports wait here only until its caller takes them.
import type { CallRecord, NewCall } from '../model/calls.ts';
import type { JobRequest } from '../model/request.ts';
import { type Bounds, type JobStore, NO_BOUNDS, type Outcome } from '../scheduling/store.ts';

const nothing = async (): Promise<null> => null;

export class NoStore implements JobStore {
  readonly problem = null;
  /** By the keys of the stored scripts, for making their images again. */
  readonly setups = new Map<string, JobRequest>();
  readonly #reports = new Map<string, Uint8Array | null>();

  readonly boundsOf = (): Bounds => NO_BOUNDS;
  readonly spendRate = async (): Promise<true> => true;
  readonly begin = (): true => true;
  readonly save = async (): Promise<void> => {};
  readonly remove = this.save;
  readonly get = nothing;
  readonly watch = nothing;
  readonly request = nothing;
  readonly script = async (_tenant: string, key: string): Promise<JobRequest | null> => this.setups.get(key) ?? null;
  readonly receipt = nothing;
  readonly addCall = async (_id: string, { asked }: NewCall): Promise<CallRecord> => ({ asked, answer: null });
  readonly addAnswer = async (): Promise<'stored'> => 'stored';
  readonly calls = async (): Promise<CallRecord[]> => [];
  readonly list = async () => ({ jobs: [], next: null });

  finish({ endings }: Outcome): true {
    for (const { job, result } of endings) this.#reports.set(job.id, result.reports);
    return true;
  }

  /** Gives them once. */
  async reports(id: string): Promise<Uint8Array | null> {
    const reports = this.#reports.get(id) ?? null;
    this.#reports.delete(id);
    return reports;
  }
}
