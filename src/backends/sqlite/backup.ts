// Copies a data directory to one file, beside a running service or without one. It takes no lock that the service needs.
//
// The journal is read first, and the database after it. The ring overwrites only what is committed, so a job that was
// acknowledged before both is in one or the other, and the copy's own mark says which groups it lacks.
import {
  closeSync,
  existsSync,
  fsyncSync,
  lstatSync,
  mkdtempSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import Sqlite, { type Database } from 'better-sqlite3';
import { JOURNAL_FILE } from './journal.ts';
import { readJournal } from './journal-files.ts';
import type { JournalBytes, Mark } from './journal-format.ts';
import { JournalImport } from './journal-import.ts';
import { type Loss, survey } from './journal-survey.ts';
import { DATABASE_FILE, openPrivately } from './open.ts';
import { checkVersion, MIGRATIONS, migrate } from './schema.ts';
import { Writes } from './writes.ts';

/** A service locks the whole database only for a moment, as it starts or stops. */
const LOCK_PATIENCE_MS = 30_000;
const STEP_PAGES = 1000;
const SERVICE_FILE = /^guardzone\.(db(-.*)?|journal|lock|reserve)$/;

export interface Backup {
  /** The copy has a newer schema than the directory, because jobs had to be added to it. */
  wasMigrated: boolean;
  /** What the directory's journal has lost. */
  loss: Loss | null;
}

function checkTarget(dataDir: string, path: string): void {
  const isBesideDatabase = realpathSync(dirname(path)) === realpathSync(dataDir);
  if (isBesideDatabase && SERVICE_FILE.test(basename(path))) throw new Error("that is one of the service's own files");
  if (lstatSync(path, { throwIfNoEntry: false })?.isFile() === false) throw new Error('that is not a regular file');
  if (existsSync(`${path}-wal`)) throw new Error(`${path}-wal exists, and SQLite would mix it into the copy`);
}

async function copyPages(source: Database, path: string, signal: AbortSignal): Promise<void> {
  // Within one read transaction, others' commits do not start the copy again.
  source.exec('BEGIN');
  if (checkVersion(source) === 0) throw new Error('its database is empty');
  await source.backup(path, {
    progress() {
      signal.throwIfAborted();
      return STEP_PAGES;
    },
  });
}

/** A copy keeps an older schema if it can, so that the release which wrote it can still open it. */
function needsMigration(copy: Database, journal: JournalBytes): boolean {
  if (copy.prepare("SELECT 1 FROM sqlite_schema WHERE name = 'journal'").get() === undefined) return false;
  const { groups, loss } = survey(journal, copy.prepare('SELECT * FROM journal').get() as Mark, false);
  return groups.length > 0 || loss !== null;
}

function addJournal(path: string, journal: JournalBytes): Backup {
  const copy = new Sqlite(path);
  try {
    copy.pragma('journal_mode = DELETE');
    const isOlder = checkVersion(copy) < MIGRATIONS.length;
    if (isOlder && !needsMigration(copy, journal)) return { wasMigrated: false, loss: null };
    migrate(copy);
    return { wasMigrated: isOlder, loss: new JournalImport(copy, new Writes(copy)).takeAll(journal) };
  } finally {
    copy.close();
  }
}

function flush(path: string, flags: string): void {
  const file = openSync(path, flags);
  try {
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/** `path` is absolute. If this rejects, a file that was there is as it was. */
export async function backUp(dataDir: string, path: string, signal: AbortSignal): Promise<Backup> {
  checkTarget(dataDir, path);
  const folder = mkdtempSync(`${path}.partial-`);
  try {
    const [draft, journalPath] = [join(folder, DATABASE_FILE), join(dataDir, JOURNAL_FILE)];
    openPrivately(draft, 0).close();
    const journal = readJournal(journalPath);
    const source = new Sqlite(join(dataDir, DATABASE_FILE), { readonly: true, timeout: LOCK_PATIENCE_MS });
    await copyPages(source, draft, signal).finally(() => source.close());
    const { wasMigrated, loss } = addJournal(draft, journal);
    // A journal that has moved on since only seems to lack something.
    const isAtRest = loss !== null && readJournal(journalPath).bytes.equals(journal.bytes);
    flush(draft, 'r+');
    renameSync(draft, path);
    if (process.platform !== 'win32') flush(dirname(path), 'r');
    return { wasMigrated, loss: isAtRest ? loss : null };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
