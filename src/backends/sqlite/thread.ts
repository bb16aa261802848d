// The thread that owns the database, so that no commit, checkpoint or large read holds up the event loop.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { collectWhenQuiet } from '../../../workers/garbage.ts';
import { messageOf } from '../../model/problem.ts';
import { Flusher } from './flusher.ts';
import { JOURNAL_FILE } from './journal.ts';
import { JournalBytes } from './journal-format.ts';
import { JournalImport } from './journal-import.ts';
import { openDirectory } from './open.ts';
import {
  type Answer,
  type Call,
  type Order,
  type ReadName,
  type ThreadData,
  unusable,
  type WriteName,
} from './protocol.ts';
import { Reads } from './reads.ts';
import { Writes } from './writes.ts';

function invoke<Target>(target: Target, [name, args]: Call<keyof Target>): unknown {
  return Reflect.apply(target[name] as () => unknown, target, args);
}

function serve(port: MessagePort, { dataDir, mirror }: ThreadData): void {
  const { db, close } = openDirectory(dataDir);
  const reads = new Reads(db);
  const writes = new Writes(db);
  const journalImport = new JournalImport(db, writes);
  const journal = new JournalBytes(Buffer.from(mirror));
  const journalPath = join(dataDir, JOURNAL_FILE);
  const flusher = new Flusher(db.name);
  let committedSerial = 0;

  function read(call: Call<ReadName>, journalSerial: number): unknown {
    if (journalSerial > committedSerial) journalImport.catchUp(journal, journalSerial);
    return invoke(reads, call);
  }

  function write(calls: Call<WriteName>[], journalSerial: number): unknown[] {
    const hasNews = journalSerial > committedSerial;
    if (hasNews) journalImport.catchUp(journal, journalSerial);
    const values = writes.commit(() => calls.map((call) => invoke(writes, call)));
    committedSerial = journalSerial;
    // An idle service looks for old jobs every second, and that alone should not wake its disk.
    if (hasNews || calls.some(([name], index) => name !== 'expireStep' || values[index])) flusher.noteCommit();
    return values;
  }

  /** Removes old jobs and lets the log be reused, which on a full disk may be all the room that is needed. */
  function makeRoom(): void {
    writes.undo();
    try {
      writes.commit(() => [writes.expireStep(Date.now()), writes.removeStrayParts()]);
    } finally {
      db.pragma('wal_checkpoint(TRUNCATE)');
    }
  }

  function obey(order: Order): unknown[] {
    if ('read' in order) return [read(order.read, order.journalSerial)];
    if ('writes' in order) return write(order.writes, order.journalSerial);
    if (order.step === 'makeRoom') {
      makeRoom();
      return [];
    }
    // If this fails, the journal stays for the next start.
    write([], order.journalSerial);
    rmSync(journalPath, { force: true });
    return [];
  }

  function answer(order: Order): Answer {
    try {
      return { values: obey(order) };
    } catch (error) {
      return { failure: messageOf(error) };
    }
  }

  try {
    port.postMessage({ values: [journalImport.recover(journalPath)] } satisfies Answer);
  } catch (error) {
    close();
    throw unusable(dataDir, error);
  }
  flusher.noteCommit();
  collectWhenQuiet();
  port.on('message', (order: Order) => {
    port.postMessage(answer(order));
    if (!('step' in order && order.step === 'close')) return;
    close();
    port.close();
  });
}

if (parentPort !== null) serve(parentPort, workerData);
