// The journal's file between two runs: reading what was left, keeping a damaged one aside, and starting a new one.
import { closeSync, existsSync, openSync, readdirSync, readSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { JOURNAL_BYTES } from './journal.ts';
import { JournalBytes, SEAL_BYTES } from './journal-format.ts';

const MAX_KEPT_ASIDE = 3;

/** Empty if there is none. */
export function readJournal(path: string): JournalBytes {
  let file: number;
  try {
    file = openSync(path, 'r');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return new JournalBytes(Buffer.alloc(0));
    throw error;
  }
  try {
    const bytes = Buffer.allocUnsafeSlow(JOURNAL_BYTES);
    return new JournalBytes(bytes.subarray(0, readSync(file, bytes)));
  } finally {
    closeSync(file);
  }
}

/** Gives its new path, or null if there is no file. Renaming takes no room, so it works on a full disk. */
export function keepAside(path: string): string | null {
  if (!existsSync(path)) return null;
  const [folder, prefix] = [dirname(path), `${basename(path)}.damaged-`];
  const newestFirst = readdirSync(folder)
    .filter((name) => name.startsWith(prefix))
    .sort()
    .reverse();
  for (const name of newestFirst.slice(MAX_KEPT_ASIDE - 1)) rmSync(join(folder, name));
  const aside = join(folder, prefix + new Date().toISOString().replace(/[-:.]/g, ''));
  renameSync(path, aside);
  return aside;
}

/** Replaces the file with one that has no group. */
export function startJournal(path: string, salt: number): void {
  const journal = new JournalBytes(Buffer.alloc(SEAL_BYTES));
  journal.seal(0, salt, 0);
  writeFileSync(path, journal.bytes, { mode: 0o600 });
}
