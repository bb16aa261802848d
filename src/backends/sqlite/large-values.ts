// A job's reports can run to 100 MiB, and its output to 16. Large ones go to and from the store's thread a part at a time,
// so that neither the event loop nor other jobs' commits wait for them.
import type { Result } from '../../../workers/protocol.ts';
import type { JobText } from '../../model/job.ts';
import { placeOf, placeText, type StoredJob } from '../../model/output.ts';
import { MIB } from '../../model/size.ts';
import { SerialTasks } from '../../support/serial-tasks.ts';
import type { DatabaseThread } from './database.ts';
import type { JobRow } from './rows.ts';

const PART_BYTES = MIB;

export type LargeColumns = Pick<JobRow, 'output' | 'reports' | 'partedBytes'>;

export class LargeValues {
  readonly #database: DatabaseThread;
  readonly #reads = new SerialTasks();

  constructor(database: DatabaseThread) {
    this.#database = database;
  }

  /** Gives what the job's row is to hold. Until that is stored, any parts belong to no job. */
  async save(id: string, { output, reports }: Result): Promise<LargeColumns> {
    if (typeof output === 'string' && (reports?.length ?? 0) <= PART_BYTES) return { output, reports };
    // A job that has output has reports too.
    const partedBytes = await this.#split(id, 0, reports as Uint8Array);
    if (typeof output === 'string') return { output, reports: null, partedBytes };
    return { output: placeText([partedBytes, await this.#split(id, partedBytes, output)]), reports: null, partedBytes };
  }

  /** Null if the job has none, or is gone. */
  async reports(id: string): Promise<Uint8Array | null> {
    const row = await this.#database.read('reports', id);
    if (row === null || row.partedBytes === 0) return row?.reports ?? null;
    return this.#reads.run('reports', () => this.#join(id, 0, row.partedBytes));
  }

  /** Null if it has gone meanwhile. */
  async withOutput(job: StoredJob): Promise<JobText | null> {
    const place = placeOf(job);
    if (place === null) return job;
    const output = await this.#reads.run(`output ${job.tenant}`, () => this.#join(job.id, ...place));
    return output && { ...job, output };
  }

  async #split(id: string, start: number, whole: Uint8Array): Promise<number> {
    for (let done = 0; done < whole.length; done += PART_BYTES) {
      const part = new Uint8Array(whole.subarray(done, done + PART_BYTES));
      await this.#database.write('saveReportPart', id, start + done, part);
    }
    return whole.length;
  }

  async #join(id: string, start: number, bytes: number): Promise<Uint8Array | null> {
    const whole = new Uint8Array(bytes);
    for (let done = 0; done < bytes; ) {
      const part = await this.#database.read('reportPart', id, start + done);
      if (part === null) return null;
      whole.set(part, done);
      done += part.length;
    }
    return whole;
  }
}
