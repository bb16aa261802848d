// Opens a data directory for this process alone.
import { closeSync, constants, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite, { type Database } from 'better-sqlite3';
import { KIB, MIB } from '../../model/size.ts';
import { JOURNAL_BYTES } from './journal.ts';
import { unusable } from './protocol.ts';
import { Reserve } from './reserve.ts';
import { checkVersion, migrate } from './schema.ts';

export const DATABASE_FILE = 'guardzone.db';
const LOCK_FILE = 'guardzone.lock';
/** For a new database. Each page is a system call, and a small job takes 2 KiB. */
const PAGE_BYTES = 16 * KIB;
const CHECKPOINT_BYTES = 16 * MIB;

export interface OpenDirectory {
  db: Database;
  reserve: Reserve;
  close(): void;
}

/** The files hold users' scripts, so only their owner may read them. SQLite gives its journals the same mode. */
export function openPrivately(path: string, timeoutMs: number): Database {
  try {
    // Never open an existing file here: closing it would drop every lock that this process has on it.
    closeSync(openSync(path, constants.O_CREAT | constants.O_EXCL | constants.O_WRONLY, 0o600));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
  return new Sqlite(path, { timeout: timeoutMs });
}

/**
 * An open transaction on an empty database is a portable lock that the system drops when the process dies. It is a
 * file of its own so that backup tools can still read the real one.
 */
function lock(dataDir: string): Database {
  const holder = openPrivately(join(dataDir, LOCK_FILE), 0);
  try {
    holder.pragma('journal_mode = MEMORY');
    holder.exec('BEGIN EXCLUSIVE');
    return holder;
  } catch (error) {
    holder.close();
    const busy = error instanceof Sqlite.SqliteError && error.code === 'SQLITE_BUSY';
    throw busy ? new Error('it is in use by another Guardzone. Stop that one, or use another --data-dir') : error;
  }
}

export function openDirectory(dataDir: string): OpenDirectory {
  const opened: Database[] = [];
  const close = (): void => {
    for (const handle of opened) handle.close();
  };
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    opened.unshift(lock(dataDir));
    const reserve = new Reserve(dataDir);
    const db = openPrivately(join(dataDir, DATABASE_FILE), 1000);
    opened.unshift(db);
    checkVersion(db);
    db.pragma(`page_size = ${PAGE_BYTES}`);
    db.pragma('journal_mode = WAL');
    const pageBytes = db.pragma('page_size', { simple: true }) as number;
    // A commit is in the system's hands, and so outlives the process. The `Flusher` takes it to the disk.
    db.pragma('synchronous = NORMAL');
    db.pragma('temp_store = MEMORY');
    db.pragma(`wal_autocheckpoint = ${CHECKPOINT_BYTES / pageBytes}`);
    // Nearly all work is at the ends of the tables, and a small cache stays in the processor's.
    db.pragma('cache_size = -2000');
    // Jobs from the journal must be readable on a full disk, so all of them are staged without writing a page.
    db.pragma(`cache_spill = ${(4 * JOURNAL_BYTES) / pageBytes}`);
    db.pragma(`journal_size_limit = ${32 * MIB}`);
    migrate(db);
    return { db, reserve, close };
  } catch (error) {
    close();
    throw unusable(dataDir, error);
  }
}
