// Takes the journal's jobs into the database. The mark of how far it has come is a row that changes in the same
// transactions, so no job is taken twice, or comes back after it was deleted.
import { randomInt } from 'node:crypto';
import { rmSync } from 'node:fs';
import type { Database, Statement } from 'better-sqlite3';
import { keepAside, readJournal, startJournal } from './journal-files.ts';
import type { Group, JournalBytes, Mark } from './journal-format.ts';
import { type Loss, survey } from './journal-survey.ts';
import type { Ended } from './packs.ts';
import type { Writes } from './writes.ts';

/** The database expects no journal, so none can be missed. */
const NO_JOURNAL: Mark = { salt: 0, serial: 0, offset: 0 };

export interface Recovery {
  /** For the new journal. */
  salt: number;
  damage: (Loss & { keptAs: string | null }) | null;
}

export class JournalImport {
  readonly #writes: Writes;
  readonly #mark: Statement<[], Mark & { hasSeals: number }>;
  readonly #setMark: Statement<[Mark]>;
  readonly #tenant: Statement<[string]>;

  constructor(db: Database, writes: Writes) {
    this.#writes = writes;
    this.#mark = db.prepare('SELECT salt, serial, offset, has_seals AS hasSeals FROM journal');
    this.#setMark = db.prepare('UPDATE journal SET salt = @salt, serial = @serial, offset = @offset, has_seals = 1');
    this.#tenant = db.prepare('SELECT 1 FROM tenants WHERE id = ?');
  }

  /** Commits what the last process left in the file, and starts a new one. A crash between any two steps is harmless. */
  recover(path: string): Recovery {
    const loss = this.takeAll(readJournal(path));
    const damage = loss && { ...loss, keptAs: keepAside(path) };
    const salt = randomInt(1, 2 ** 48);
    startJournal(path, salt);
    this.#writes.commit(() => this.#setMark.run({ ...NO_JOURNAL, salt }));
    return { salt, damage };
  }

  /** Commits every group that is whole, and is done with that journal. */
  takeAll(journal: JournalBytes): Loss | null {
    const { hasSeals, ...mark } = this.#mark.get() as Mark & { hasSeals: number };
    const { groups, loss } = survey(journal, mark, hasSeals === 1);
    this.#writes.commit(() => this.#take(groups, NO_JOURNAL));
    return loss;
  }

  /** For a clean stop, once all groups are committed. */
  remove(path: string): void {
    this.#writes.commit(() => this.#setMark.run(NO_JOURNAL));
    rmSync(path, { force: true });
  }

  /** Stages the groups up to `serial`, so that reads see them and the next commit has them. */
  catchUp(journal: JournalBytes, serial: number): void {
    let mark = this.#mark.get() as Mark;
    if (mark.serial === serial) return;
    this.#writes.stage(() => {
      const groups: Group[] = [];
      while (mark.serial < serial) {
        const group = journal.after(mark);
        if (group === null) throw new Error(`group ${mark.serial + 1} is missing from the journal`);
        groups.push(group);
        mark = { salt: mark.salt, serial: group.serial, offset: group.end };
      }
      this.#take(groups, mark);
    });
  }

  #take(groups: Group[], reached: Mark): void {
    const tenantExists = new Map<string, boolean>();
    const jobs: Ended[] = [];
    for (const { records, endedMs } of groups) {
      for (const record of records) {
        const { tenant } = record;
        if (!tenantExists.has(tenant)) tenantExists.set(tenant, this.#tenant.get(tenant) !== undefined);
        // Its removal may have begun. And a power cut can spare a job, and lose the commit that made its tenant.
        if (tenantExists.get(tenant)) jobs.push({ record, endedMs });
      }
    }
    this.#writes.saveEnded(jobs);
    this.#setMark.run(reached);
  }
}
