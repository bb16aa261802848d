// Keeps the database from filling its disk so far that nothing could be removed.
//
// A commit goes to the log, and a checkpoint then copies it to the database's file, so a new page needs room twice. If a
// checkpoint does not fit, the log can never be emptied, and not even a removal can be written. So the file grows only
// while the checkpoint fits and a reserve is left. The log may borrow the reserve, since it gives it back.
import { statfsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import Sqlite, { type Database } from 'better-sqlite3';
import { GIB, KIB, MIB } from '../../model/size.ts';
import type { Reserve } from './reserve.ts';

/** With more room than this no commit can fill the disk, and nothing is checked or reserved. */
const ROOMY_BYTES = GIB;
const TIGHT_BYTES = 96 * MIB;
const MAX_RESERVE_BYTES = 32 * MIB;
/** A small disk gives no more of itself than this. */
const RESERVE_SHARE = 1 / 6;
const FIRST_LOAN_BYTES = MIB;
const NO_ROOM = /^SQLITE_(FULL|IOERR)/;
const MIN_PROBE_BYTES = 256 * KIB;
const MAX_PROBE_BYTES = MIB;

/** A write that makes room may let the database grow into half of the reserve. */
export type Purpose = 'add' | 'make room';

export class DiskSpace {
  readonly #db: Database;
  readonly #reserve: Reserve;
  readonly #pageBytes: number;
  #roomBytes = Infinity;
  #reserveBytes = 0;
  /** What the database's free pages held after the last commit. */
  #unusedBytes = 0;
  #refusedBytes = 0;

  constructor(db: Database, reserve: Reserve) {
    this.#db = db;
    this.#reserve = reserve;
    this.#pageBytes = this.#number('page_size');
  }

  /** What is free, with the reserve. */
  get roomBytes(): number {
    return this.#roomBytes;
  }

  /** Then each commit is checkpointed at once, and no job may be acknowledged before it is committed. */
  get isTight(): boolean {
    return this.#roomBytes < TIGHT_BYTES;
  }

  /** The disk works again when this much can be stored: about what was last refused, less the pages of its rows. */
  get probeBytes(): number {
    return Math.min(Math.max(this.#refusedBytes - 2 * this.#pageBytes, MIN_PROBE_BYTES), MAX_PROBE_BYTES);
  }

  /** `commit` calls `check` last in its transaction. If it fails, it may be run again with more room. */
  lend<Value>(commit: () => Value): Value {
    try {
      // What is lent has to be written again, so it is little at first.
      for (let loanBytes = FIRST_LOAN_BYTES; ; loanBytes *= 4) {
        try {
          return commit();
        } catch (error) {
          const mayHelp =
            error instanceof Sqlite.SqliteError && NO_ROOM.test(error.code) && this.#reserve.heldBytes > 0;
          if (this.#measure() >= ROOMY_BYTES || !(mayHelp || loanBytes === FIRST_LOAN_BYTES)) throw error;
          if (mayHelp) this.#reserve.release(loanBytes);
          this.emptyLog();
        }
      }
    } finally {
      this.settle();
    }
  }

  /** Throws if the open transaction must not be committed. */
  check(purpose: Purpose): void {
    if (this.#roomBytes >= ROOMY_BYTES) return;
    const growthBytes = this.#number('page_count') * this.#pageBytes - statSync(this.#db.name).size;
    if (growthBytes <= 0) return;
    const reusedBytes = Math.max(this.#unusedBytes - this.#number('freelist_count') * this.#pageBytes, 0);
    const leftBytes = this.#measure() - growthBytes;
    const keptBytes = purpose === 'add' ? this.#reserveBytes : this.#reserveBytes / 2;
    // The pages that are changed in place go to the log too, and there is no counting them.
    const logBytes = growthBytes + reusedBytes + this.#reserveBytes / 4;
    if (leftBytes >= Math.max(keptBytes, logBytes)) return;
    if (purpose === 'add') this.#refusedBytes ||= growthBytes + reusedBytes;
    throw new Error('the disk is full');
  }

  noteRecovery(): void {
    this.#refusedBytes = 0;
  }

  /** Call it between transactions. It takes the reserve back before another program can. */
  settle(): void {
    if (this.#measure() >= ROOMY_BYTES) {
      if (this.#reserve.heldBytes > 0) this.#reserve.release();
      return;
    }
    if (this.isTight) this.emptyLog();
    this.#reserve.hold(this.#reserveBytes);
    this.#unusedBytes = this.#number('freelist_count') * this.#pageBytes;
  }

  /** As far as it can be, without waiting for a backup that is reading. */
  emptyLog(): void {
    const patienceMs = this.#number('busy_timeout');
    this.#db.pragma('busy_timeout = 0');
    if (!this.#checkpoint() && this.#reserve.heldBytes > 0) {
      this.#reserve.release();
      this.#checkpoint();
    }
    this.#db.pragma(`busy_timeout = ${patienceMs}`);
    this.#measure();
  }

  /** A disk that fails here fails a commit soon, and is reported from there. */
  #checkpoint(): boolean {
    try {
      this.#db.pragma('wal_checkpoint(TRUNCATE)');
      return true;
    } catch {
      return false;
    }
  }

  /** A file system that does not tell its size counts as roomy. */
  #measure(): number {
    this.#roomBytes = Infinity;
    try {
      const { bsize, blocks, bavail } = statfsSync(dirname(this.#db.name));
      if (blocks > 0) this.#roomBytes = bavail * bsize + this.#reserve.heldBytes;
      this.#reserveBytes = Math.min(Math.floor(blocks * RESERVE_SHARE) * bsize, MAX_RESERVE_BYTES);
    } catch {}
    return this.#roomBytes;
  }

  #number(pragma: string): number {
    return this.#db.pragma(pragma, { simple: true }) as number;
  }
}
