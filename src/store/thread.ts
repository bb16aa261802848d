// The thread that owns the database, so that no commit, checkpoint or large read holds up the event loop.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { collectWhenQuiet } from '../../workers/garbage.ts';
import { messageOf } from '../problem.ts';
import { Flusher } from './flusher.ts';
import { openDirectory } from './open.ts';
import type { Answer, Call, Order } from './protocol.ts';
import { Reads } from './reads.ts';
import { Writes } from './writes.ts';

function invoke<Target>(target: Target, [name, args]: Call<keyof Target>): unknown {
  return Reflect.apply(target[name] as () => unknown, target, args);
}

function serve(port: MessagePort, dataDir: string): void {
  const { db, close } = openDirectory(dataDir);
  const reads = new Reads(db);
  const writes = new Writes(db);
  const flusher = new Flusher(db.name);
  collectWhenQuiet();

  function write(calls: Call<keyof Writes>[]): unknown[] {
    // A checkpoint lets the log be reused, which on a full disk may be all the room that is needed.
    if (calls[0]?.[0] === 'probe') db.pragma('wal_checkpoint(TRUNCATE)');
    const values = writes.commit(() => calls.map((call) => invoke(writes, call)));
    // An idle service looks for old jobs every second, and that alone should not wake its disk.
    if (calls.some(([name], index) => name !== 'expireStep' || values[index])) flusher.noteCommit();
    return values;
  }

  port.on('message', (order: Order) => {
    if (order === 'close') {
      close();
      port.close();
      return;
    }
    try {
      const values = 'read' in order ? [invoke(reads, order.read)] : write(order.writes);
      port.postMessage({ values } satisfies Answer);
    } catch (error) {
      port.postMessage({ failure: messageOf(error) } satisfies Answer);
    }
  });
  port.postMessage({ values: [] } satisfies Answer);
}

if (parentPort !== null) serve(parentPort, workerData);
