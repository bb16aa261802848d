// Takes the journal's jobs into the database. The mark of how far it has come is a row that changes in the same
// transactions, so no job is taken twice, or comes back after it was deleted.
import { randomInt } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import type { Database, Statement } from 'better-sqlite3';
import { JournalBytes, type Mark } from './journal-format.ts';
import type { Ended } from './packs.ts';
import type { Writes } from './writes.ts';

export class JournalImport {
  readonly #writes: Writes;
  readonly #mark: Statement<[], Mark>;
  readonly #setMark: Statement<[Mark]>;
  readonly #tenant: Statement<[string]>;

  constructor(db: Database, writes: Writes) {
    this.#writes = writes;
    this.#mark = db.prepare('SELECT salt, serial, offset FROM journal');
    this.#setMark = db.prepare('UPDATE journal SET salt = @salt, serial = @serial, offset = @offset');
    this.#tenant = db.prepare('SELECT 1 FROM tenants WHERE id = ?');
  }

  /** Commits what the last process left in the file, and gives the salt for a new journal. */
  recover(path: string): number {
    const left = new JournalBytes(existsSync(path) ? readFileSync(path) : Buffer.alloc(0));
    const salt = randomInt(1, 2 ** 48);
    this.#writes.commit(() => {
      this.#take(left, this.#mark.get() as Mark, Infinity);
      this.#setMark.run({ salt, serial: 0, offset: 0 });
    });
    return salt;
  }

  /** Stages the groups up to `serial`, so that reads see them and the next commit has them. */
  catchUp(journal: JournalBytes, serial: number): void {
    const from = this.#mark.get() as Mark;
    if (from.serial === serial) return;
    this.#writes.stage(() => {
      const reached = this.#take(journal, from, serial);
      if (reached.serial !== serial) throw new Error(`group ${reached.serial + 1} is missing from the journal`);
      this.#setMark.run(reached);
    });
  }

  #take(journal: JournalBytes, from: Mark, lastSerial: number): Mark {
    const mark = { ...from };
    const tenantExists = new Map<string, boolean>();
    const jobs: Ended[] = [];
    while (mark.serial < lastSerial) {
      const group = journal.after(mark);
      if (group === null) break;
      for (const record of group.records) {
        const { tenant } = record;
        if (!tenantExists.has(tenant)) tenantExists.set(tenant, this.#tenant.get(tenant) !== undefined);
        // A power cut can spare a job in the journal, and lose the commit that made its tenant.
        if (tenantExists.get(tenant)) jobs.push({ record, endedMs: group.endedMs });
      }
      mark.serial++;
      mark.offset = group.end;
    }
    this.#writes.saveEnded(jobs);
    return mark;
  }
}
