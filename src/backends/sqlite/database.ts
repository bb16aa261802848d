// The durable store, as the main thread uses it.
//
// Writes are committed in groups: while one group is on its way to the disk, the next gathers. They are applied in the
// order they were asked for, and a read sees every write that had resolved when it was asked for. After a group fails,
// writes are refused at once until a probe succeeds, except those that make room. What is in the journal comes before
// every later read and write.
import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { packagePath } from '../../../sandboxes/paths.ts';
import { Problem } from '../../model/problem.ts';
import { KIB } from '../../model/size.ts';
import type { Log } from '../../support/log.ts';
import { JOURNAL_BYTES, JOURNAL_FILE, Journal } from './journal.ts';
import type { Recovery } from './journal-import.ts';
import {
  type Answer,
  type Call,
  type Order,
  type ReadName,
  type ThreadData,
  unusable,
  type Work,
  type WriteName,
} from './protocol.ts';
import type { Reads } from './reads.ts';
import type { Entry } from './records.ts';
import type { Writes } from './writes.ts';

/** How often old jobs are removed, or a failing disk is tried again. */
const UPKEEP_EVERY_MS = 1000;
const STEP_PAUSE_MS = 10;
/** The journal's jobs are committed when they are this old, or this many. */
const JOURNAL_DUE_MS = 50;
const JOURNAL_DUE_BYTES = 512 * KIB;

interface Promised {
  resolve(value: never): void;
  reject(problem: Problem): void;
}

function unavailable(failure: string): Problem {
  return new Problem('store_unavailable', `The store is not working (${failure}). It is tried again every second.`);
}

export class DatabaseThread {
  /** Called when writes begin to fail, and when they work again. */
  onHealthChange: () => void = () => {};
  readonly #thread: Worker;
  readonly #journal: Journal;
  readonly #log: Log;
  readonly #exited: Promise<unknown>;
  /** Who is waiting for each answer from the thread, oldest first. */
  readonly #expecting: ((answer: Answer) => void)[] = [];
  #calls: Call<WriteName>[] = [];
  #callers: Promised[] = [];
  /** A group is being committed, or is about to be. */
  #committing = false;
  #journalTimer: NodeJS.Timeout | null = null;
  #failure: string | null = null;
  #upkeep: NodeJS.Timeout | undefined;
  #isDiskTight = false;
  #closed = false;

  private constructor(thread: Worker, journal: Journal, log: Log) {
    this.#thread = thread;
    this.#journal = journal;
    this.#log = log;
    this.#exited = new Promise((resolve) => thread.once('exit', resolve));
    // The thread's own `error` event is left unhandled on purpose: without its store the process should end, and start
    // again from what is on disk.
    thread.on('message', (answer: Answer) => {
      if (answer.isDiskTight && !this.#isDiskTight) log.warn('the disk of the data directory is nearly full');
      this.#isDiskTight = answer.isDiskTight;
      this.#expecting.shift()?.(answer);
    });
    this.#send({ writes: [['removeStrayParts', []]], purpose: 'make room' }, () => {});
    this.#planUpkeep(0);
  }

  /** Rejects with a message for the operator if the directory cannot be used. */
  static async open(dataDir: string, log: Log): Promise<DatabaseThread> {
    const workerData: ThreadData = { dataDir, mirror: new SharedArrayBuffer(JOURNAL_BYTES) };
    const thread = new Worker(packagePath('dist', 'src', 'backends', 'sqlite', 'thread.js'), {
      workerData,
      execArgv: [],
    });
    const [{ values }] = await once(thread, 'message');
    const { salt, damage }: Recovery = values[0];
    if (damage !== null) log.error(damage, 'the journal is damaged, so jobs that were acknowledged may be lost');
    try {
      return new DatabaseThread(thread, new Journal(join(dataDir, JOURNAL_FILE), workerData.mirror, salt), log);
    } catch (error) {
      thread.postMessage({ step: 'close', journalSerial: 0 } satisfies Order);
      await once(thread, 'exit');
      throw unusable(dataDir, error);
    }
  }

  /** What a write would be refused with now. */
  get problem(): Problem | null {
    if (this.#closed) return new Problem('shutting_down', 'The service has stopped.');
    return this.#failure === null ? null : unavailable(this.#failure);
  }

  read<Name extends ReadName>(name: Name, ...args: Parameters<Reads[Name]>): Promise<ReturnType<Reads[Name]>> {
    return this.#ask({ read: [name, args] });
  }

  /** Resolves once the change is committed. If it rejects, nothing was changed. */
  write<Name extends WriteName>(name: Name, ...args: Parameters<Writes[Name]>): Promise<ReturnType<Writes[Name]>> {
    const { problem } = this;
    if (problem !== null) return Promise.reject(problem);
    return new Promise((resolve, reject) => {
      this.#calls.push([name, args]);
      this.#callers.push({ resolve, reject });
      this.#planCommit();
    });
  }

  /** As `write`, for a change that frees room or leads to that. It is tried even while other writes fail. */
  async makeRoom<Name extends WriteName>(
    name: Name,
    ...args: Parameters<Writes[Name]>
  ): Promise<ReturnType<Writes[Name]>> {
    try {
      return await this.write(name, ...args);
    } catch {
      return this.#ask({ writes: [[name, args]], purpose: 'make room' });
    }
  }

  /** Stores jobs that the store has never seen, before it returns. If it says false, they need a `write`. */
  writeAtOnce(entries: readonly Entry[]): boolean {
    if (this.#closed || this.#failure !== null || this.#isDiskTight || !this.#journal.append(entries)) return false;
    this.#planCommit();
    return true;
  }

  /** Commits what has been asked for, and frees the directory. */
  async close(): Promise<void> {
    if (!this.#closed) {
      this.#closed = true;
      clearTimeout(this.#upkeep);
      if (this.#calls.length > 0) this.#commit();
      this.#journal.close();
      this.#send({ step: 'close' }, () => {});
    }
    await this.#exited;
  }

  #ask<Value>(work: Work): Promise<Value> {
    if (this.#closed) return Promise.reject(this.problem);
    return new Promise((resolve, reject) => {
      this.#send(work, (answer) => {
        if ('failure' in answer) reject(unavailable(answer.failure));
        else resolve(answer.values[0] as Value);
      });
    });
  }

  #send(work: Work, onAnswer: (answer: Answer) => void): void {
    const { written } = this.#journal;
    this.#expecting.push((answer) => {
      const takesJournal = 'writes' in work || ('step' in work && work.step === 'probe');
      if (takesJournal && 'values' in answer) this.#journal.noteCommitted(written);
      onAnswer(answer);
    });
    this.#thread.postMessage({ ...work, journalSerial: written.serial } satisfies Order);
  }

  #planCommit(journalDueBytes = JOURNAL_DUE_BYTES): void {
    if (this.#committing || this.#closed || this.#failure !== null) return;
    const { uncommittedBytes } = this.#journal;
    if (this.#calls.length > 0 || uncommittedBytes >= journalDueBytes) {
      this.#committing = true;
      setImmediate(() => this.#closed || this.#commit());
    } else if (uncommittedBytes > 0) {
      this.#journalTimer ??= setTimeout(() => {
        this.#journalTimer = null;
        this.#planCommit(1);
      }, JOURNAL_DUE_MS).unref();
    }
  }

  #commit(): void {
    const callers = this.#callers;
    clearTimeout(this.#journalTimer ?? undefined);
    this.#journalTimer = null;
    this.#send({ writes: this.#calls, purpose: 'add' }, (answer) => {
      this.#committing = false;
      if ('failure' in answer) this.#fail(answer.failure, callers);
      else for (const [index, caller] of callers.entries()) caller.resolve(answer.values[index] as never);
      this.#planCommit();
    });
    this.#calls = [];
    this.#callers = [];
  }

  /** The group that was gathering fails too, since its writes may build on the ones that were lost. */
  #fail(failure: string, callers: Promised[]): void {
    this.#failure = failure;
    this.#calls = [];
    for (const caller of [...callers, ...this.#callers.splice(0)]) caller.reject(unavailable(failure));
    this.#log.error({ reason: failure }, 'the store cannot be written');
    this.onHealthChange();
  }

  #planUpkeep(delayMs: number): void {
    if (this.#closed) return;
    this.#upkeep = setTimeout(() => (this.#failure === null ? this.#expire() : this.#probe()), delayMs).unref();
  }

  #expire(): void {
    this.write('expireStep', Date.now()).then(
      (more) => this.#planUpkeep(more ? STEP_PAUSE_MS : UPKEEP_EVERY_MS),
      () => this.#planUpkeep(UPKEEP_EVERY_MS),
    );
  }

  #probe(): void {
    let hasMore = false;
    this.#send({ step: 'expire' }, (answer) => (hasMore = 'values' in answer && answer.values[0] === true));
    this.#send({ step: 'probe' }, (answer) => {
      this.#planUpkeep(hasMore ? STEP_PAUSE_MS : UPKEEP_EVERY_MS);
      if ('failure' in answer) return;
      this.#failure = null;
      this.#log.info('the store can be written again');
      this.onHealthChange();
    });
  }
}
