// The queues: one BullMQ queue for each tenant, so that no tenant's jobs stand behind another's.
//
// BullMQ keeps the order, locks an entry to the node that took it, and puts back the entries of nodes that died. Its
// workers are driven by hand, because which queue is served next depends on budgets and running time. An entry is only
// a job's id: the job itself is in its record.
import { createRedisBackend, type Job, Queue, Worker } from 'bullmq';
import type { Connection } from './connection.ts';

/** `scripts/lib/keys.lua` has it too. */
export const QUEUE_PREFIX = 'guardzone:queue';
const MIN_IDLE_MS = 60_000;

interface Handle {
  queue: Queue;
  worker: Worker;
  usedMs: number;
}

/** An entry that this node has taken, and holds the lock of. */
export interface Entry {
  readonly id: string;
  readonly tenant: string;
  /** Names this one taking, in the lock and in the job's record. */
  readonly token: string;
  /** By `performance.now()`, and no later than when the lock began. */
  readonly askedMs: number;
  readonly job: Job;
}

const ignore = (): void => {};

export class Queues {
  readonly #connection: Connection;
  readonly #handles = new Map<string, Handle>();
  #takings = 0;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** An id that is in the queue already keeps its place. */
  async add(tenant: string, ids: string[]): Promise<void> {
    const entries = ids.map((jobId) => ({ name: 'job', data: null, opts: { jobId, removeOnComplete: true } }));
    const [only] = entries;
    await this.#connection.use<unknown>(() => {
      const { queue } = this.#open(tenant);
      return only !== undefined && entries.length === 1
        ? queue.add(only.name, only.data, only.opts)
        : queue.addBulk(entries);
    });
  }

  async take(tenant: string): Promise<Entry | null> {
    const token = `${this.#connection.nodeId}:${++this.#takings}`;
    const askedMs = performance.now();
    const job = await this.#connection.use(() => this.#open(tenant).worker.getNextJob(token, { block: false }));
    return job?.id === undefined ? null : { id: job.id, tenant, token, askedMs, job };
  }

  /** False if the lock is lost. */
  async renew({ tenant, token, job }: Entry): Promise<boolean> {
    this.#open(tenant);
    return (await this.#connection.use(() => job.extendLock(token, this.#connection.timings.leaseMs))) === 1;
  }

  // The next three never fail. An entry that they leave behind is found stalled, or is dropped when it is next taken.

  /** To the front of its queue. */
  async putBack({ token, job }: Entry): Promise<void> {
    await job.moveToWait(token).catch(ignore);
  }

  async complete({ token, job }: Entry): Promise<void> {
    // Without its lock, an entry can only be removed.
    await job.moveToCompleted(null, token, false).catch(() => job.remove().catch(ignore));
  }

  /** For a job that ended while it waited. */
  async remove(tenant: string, id: string): Promise<void> {
    await this.#connection.use(() => this.#open(tenant).queue.remove(id)).catch(ignore);
  }

  /** Gives the ids that it put back. An entry must be without a lock at two calls in a row. */
  recoverStalled(tenant: string): Promise<string[]> {
    return this.#connection.use(() => this.#open(tenant).worker.getBackend().moveStalledJobsToWait());
  }

  async destroy(tenant: string): Promise<void> {
    await this.#connection.use(() => this.#open(tenant).queue.obliterate({ force: true }));
    this.forget(tenant);
  }

  forget(tenant: string): void {
    const handle = this.#handles.get(tenant);
    this.#handles.delete(tenant);
    handle?.queue.close().catch(ignore);
    handle?.worker.close(true).catch(ignore);
  }

  forgetIdle(): void {
    const beforeMs = performance.now() - Math.max(MIN_IDLE_MS, this.#connection.timings.leaseMs);
    for (const [tenant, { usedMs }] of this.#handles) if (usedMs < beforeMs) this.forget(tenant);
  }

  forgetAll(): void {
    for (const tenant of this.#handles.keys()) this.forget(tenant);
  }

  #open(tenant: string): Handle {
    const handle = this.#handles.get(tenant) ?? this.#create(tenant);
    handle.usedMs = performance.now();
    this.#handles.set(tenant, handle);
    return handle;
  }

  #create(tenant: string): Handle {
    const { redis, timings } = this.#connection;
    // The connection has checked the server, and reports its errors.
    const shared = { connection: redis, prefix: QUEUE_PREFIX, skipVersionCheck: true, skipWaitingForReady: true };
    // Nobody reads BullMQ's events, and it would keep 10,000 for each tenant.
    const queue = new Queue(tenant, { ...shared, streams: { events: { maxLen: 1 } } });
    const options = {
      ...shared,
      lockDuration: timings.leaseMs,
      stalledInterval: Math.ceil(timings.sweepMs / 2),
      // Attempts are counted in the job's record, and running out of them is a result like any other.
      maxStalledCount: Number.MAX_SAFE_INTEGER,
    };
    // The default backend would open a blocking connection for each tenant, which would never be used.
    const worker = new Worker(tenant, null, options, (name, given) => createRedisBackend(name, given));
    queue.on('error', ignore);
    worker.on('error', ignore);
    return { queue, worker, usedMs: 0 };
  }
}
