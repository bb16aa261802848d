// The thread that owns the database, so that no commit, checkpoint or large read holds up the event loop.
import { join } from 'node:path';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { collectWhenQuiet } from '../../../workers/garbage.ts';
import { messageOf } from '../../model/problem.ts';
import { DiskSpace, type Purpose } from './disk-space.ts';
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
  const { db, reserve, close } = openDirectory(dataDir);
  const disk = new DiskSpace(db, reserve);
  const reads = new Reads(db);
  const writes = new Writes(db, () => disk.roomBytes);
  const journalImport = new JournalImport(db, writes);
  const journal = new JournalBytes(Buffer.from(mirror));
  const journalPath = join(dataDir, JOURNAL_FILE);
  const flusher = new Flusher(db.name);
  let committedSerial = 0;

  function read(call: Call<ReadName>, journalSerial: number): unknown {
    if (journalSerial > committedSerial) journalImport.catchUp(journal, journalSerial);
    return invoke(reads, call);
  }

  function commit<Value>(purpose: Purpose, change: () => Value): Value {
    return disk.lend(() =>
      writes.commit(() => {
        const value = change();
        disk.check(purpose);
        return value;
      }),
    );
  }

  function write(calls: Call<WriteName>[], purpose: Purpose, journalSerial: number): unknown[] {
    const hasNews = journalSerial > committedSerial;
    const values = commit(purpose, () => {
      if (hasNews) journalImport.catchUp(journal, journalSerial);
      return calls.map((call) => invoke(writes, call));
    });
    committedSerial = journalSerial;
    // An idle service looks for old jobs every second, and that alone should not wake its disk.
    if (hasNews || calls.some(([name], index) => name !== 'expireStep' || values[index])) flusher.noteCommit();
    return values;
  }

  /** Retention while writes fail. It leaves the journal out, which may be what does not fit. True if more may be due. */
  function expire(): boolean {
    writes.undo();
    disk.emptyLog();
    return commit('make room', () => {
      writes.removeStrayParts();
      return writes.expireStep(Date.now());
    });
  }

  /** Throws unless jobs can be stored again. */
  function probe(journalSerial: number): void {
    write([], 'make room', journalSerial);
    write([['probe', [disk.probeBytes]]], 'add', journalSerial);
    write([['probe', [0]]], 'make room', journalSerial);
    disk.noteRecovery();
  }

  function obey(order: Order): unknown[] {
    if ('read' in order) return [read(order.read, order.journalSerial)];
    if ('writes' in order) return write(order.writes, order.purpose, order.journalSerial);
    if (order.step === 'expire') return [expire()];
    if (order.step === 'probe') return [probe(order.journalSerial)];
    // If this fails, the journal stays for the next start.
    write([], 'make room', order.journalSerial);
    disk.lend(() => journalImport.remove(journalPath));
    return [];
  }

  function answer(order: Order): Answer {
    try {
      return { values: obey(order), isDiskTight: disk.isTight };
    } catch (error) {
      return { failure: messageOf(error), isDiskTight: disk.isTight };
    }
  }

  try {
    const recovery = journalImport.recover(journalPath);
    disk.settle();
    port.postMessage({ values: [recovery], isDiskTight: disk.isTight } satisfies Answer);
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
