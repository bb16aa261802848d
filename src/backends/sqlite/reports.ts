// A job's reports can run to 100 MiB. Large ones go to and from the store's thread a part at a time, so that neither the
// event loop nor other jobs' commits wait for them.
import { MIB } from '../../model/size.ts';
import type { DatabaseThread } from './database.ts';
import type { JobRow } from './rows.ts';

const PART_BYTES = MIB;

export function hasLargeReports(row: JobRow): row is JobRow & { reports: Uint8Array } {
  return row.reports !== null && row.reports.length > PART_BYTES;
}

/** Gives the row to store in place of this one. Until that is stored, the parts belong to no job. */
export async function saveReportParts(
  database: DatabaseThread,
  row: JobRow & { reports: Uint8Array },
): Promise<JobRow> {
  const { id, reports } = row;
  for (let start = 0; start < reports.length; start += PART_BYTES) {
    await database.write('saveReportPart', id, start, reports.slice(start, start + PART_BYTES));
  }
  return { ...row, reports: null, partedBytes: reports.length };
}

export class ReportReader {
  readonly #database: DatabaseThread;
  #lastRead: Promise<unknown> = Promise.resolve();

  constructor(database: DatabaseThread) {
    this.#database = database;
  }

  /** Null if the job has none, or is gone. */
  async read(id: string): Promise<Uint8Array | null> {
    const row = await this.#database.read('reports', id);
    if (row === null || row.partedBytes === 0) return row?.reports ?? null;
    // One at a time, because a download counts against its tenant only once it has been read.
    const whole = this.#lastRead.then(() => this.#join(id, row.partedBytes));
    this.#lastRead = whole.then(
      () => {},
      () => {},
    );
    return whole;
  }

  async #join(id: string, bytes: number): Promise<Uint8Array | null> {
    const whole = new Uint8Array(bytes);
    for (let start = 0; start < bytes; ) {
      const part = await this.#database.read('reportPart', id, start);
      if (part === null) return null;
      whole.set(part, start);
      start += part.length;
    }
    return whole;
  }
}
