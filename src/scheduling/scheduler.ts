// Decides which queued job starts next. It has no clock, workers or I/O of its own.
//
// Budgets. A job starts with a lease on its memory limit, and the leases of a tenant, and of the service, never add up
// to more than their budget. A tenant's jobs start in order, so its small ones cannot overtake a large one.
// A language that takes more memory than it charges has a capacity, of which a job uses the same part of the service's
// budget if that is more. So its leases never add up to more than the capacity.
//
// Fairness. Each tenant has a clock that runs once for every worker it holds, and the tenant whose clock is furthest
// behind goes next. No clock counts as earlier than `#floorMs`, the reading at the last start, so a tenant cannot save
// up time while it is idle; and time on workers that nobody else wanted is forgiven.

export interface Schedulable {
  readonly tenant: string;
  readonly wantedBytes: number;
  readonly language?: string;
}

/** What this process can hold of one language: in one job, and in all that run. */
export interface LanguageRoom {
  maxMemoryBytes: number;
  capacityBytes: number;
}

const ANY_ROOM: LanguageRoom = { maxMemoryBytes: Infinity, capacityBytes: Infinity };
/** Stands for no budget, so that parts of it can be counted. */
const VAST_BYTES = 2 ** 48;

export interface Lease<Job> {
  readonly job: Job;
  /** Less than the job wanted only if a whole budget is now smaller than that. */
  readonly bytes: number;
}

interface Share<Job> {
  readonly tenant: string;
  queue: Set<Job>;
  reservedBytes: number;
  running: number;
  /** The clock reads `baseMs + running * now`. */
  baseMs: number;
  /** Breaks ties in favour of whoever has waited longest. */
  lastTurn: number;
}

export class Scheduler<Job extends Schedulable> {
  readonly #serviceBytes: number;
  readonly #budgetOf: (tenant: string) => number;
  readonly #shares = new Map<string, Share<Job>>();
  /** The shares with a job queued. */
  readonly #waiting = new Set<Share<Job>>();
  readonly #rooms: ReadonlyMap<string | undefined, LanguageRoom>;
  #reservedBytes = 0;
  /** What the leases use of the service's budget. */
  #usedBytes = 0;
  #running = 0;
  #floorMs = 0;
  /** The latest that a clock has read at the end of a job. */
  #ceilingMs = 0;
  #turns = 0;

  constructor(
    serviceBytes: number,
    budgetOf: (tenant: string) => number,
    rooms: ReadonlyMap<string, LanguageRoom> = new Map(),
  ) {
    this.#serviceBytes = Math.min(serviceBytes, VAST_BYTES);
    this.#rooms = rooms;
    this.#budgetOf = budgetOf;
  }

  add(job: Job): void {
    const share = this.#shareOf(job.tenant);
    // A set that has grown old keeps what was removed from it, as `short-lived-map.ts` explains.
    if (share.queue.size === 0) share.queue = new Set();
    share.queue.add(job);
    this.#waiting.add(share);
  }

  /** False if the job was not queued. */
  remove(job: Job): boolean {
    const share = this.#shareOf(job.tenant);
    const removed = share.queue.delete(job);
    if (share.queue.size === 0) this.#waiting.delete(share);
    return removed;
  }

  /** Takes the first of a tenant's jobs, for as long as `wanted` says, to run in turn on a lease that it holds. */
  takeWhile(tenant: string, wanted: (job: Job, taken: number) => boolean): Job[] {
    const jobs: Job[] = [];
    for (const job of this.#shareOf(tenant).queue) {
      if (!wanted(job, jobs.length)) break;
      jobs.push(job);
      this.remove(job);
    }
    return jobs;
  }

  /** Jobs that were taken and did not run get their places back. */
  putBack(tenant: string, jobs: readonly Job[]): void {
    if (jobs.length === 0) return;
    const share = this.#shareOf(tenant);
    share.queue = new Set([...jobs, ...share.queue]);
    this.#waiting.add(share);
  }

  /** Whether a new job would get a lease before any other. */
  hasRoomFor(tenant: string, wantedBytes: number, language?: string): boolean {
    const share = this.#shareOf(tenant);
    const fitsService = this.#usedBytes + this.#useOf(wantedBytes, language) <= this.#serviceBytes;
    return share.queue.size === 0 && fitsService && share.reservedBytes + wantedBytes <= this.#budgetOf(tenant);
  }

  /** Call it when a worker is free. Null means that nothing can start until a lease is released or a budget grows. */
  next(nowMs: number): Lease<Job> | null {
    let best: { share: Share<Job>; job: Job; bytes: number; clockMs: number } | null = null;
    for (const share of this.#waiting) {
      const [job] = share.queue;
      if (job === undefined) continue;
      const budgetBytes = this.#budgetOf(share.tenant);
      const { maxMemoryBytes } = this.#rooms.get(job.language) ?? ANY_ROOM;
      const bytes = Math.min(job.wantedBytes, budgetBytes, this.#serviceBytes, maxMemoryBytes);
      if (share.reservedBytes + bytes > budgetBytes) continue;
      const clockMs = Math.max(share.baseMs + share.running * nowMs, this.#floorMs);
      const lead = best === null ? 1 : best.clockMs - clockMs || best.share.lastTurn - share.lastTurn;
      if (lead > 0) best = { share, job, bytes, clockMs };
    }
    if (best === null) {
      this.#floorMs = Math.max(this.#floorMs, this.#ceilingMs);
      return null;
    }
    const { share, job, bytes, clockMs } = best;
    // Nobody overtakes a job that waits for the service's memory, or a large one might never find enough.
    const usedBytes = this.#usedBytes + this.#useOf(bytes, job.language);
    if (usedBytes > this.#serviceBytes) return null;
    this.#usedBytes = usedBytes;
    this.remove(job);
    this.#floorMs = clockMs;
    this.#reservedBytes += bytes;
    this.#running++;
    share.reservedBytes += bytes;
    share.running++;
    share.baseMs = clockMs - share.running * nowMs;
    share.lastTurn = ++this.#turns;
    return { job, bytes };
  }

  release({ job, bytes }: Lease<Job>, nowMs: number): void {
    const share = this.#shareOf(job.tenant);
    this.#reservedBytes -= bytes;
    this.#usedBytes -= this.#useOf(bytes, job.language);
    this.#running--;
    share.reservedBytes -= bytes;
    share.running--;
    share.baseMs += nowMs;
    this.#ceilingMs = Math.max(this.#ceilingMs, share.baseMs + share.running * nowMs);
  }

  /** Of one tenant, or of all for null. */
  reservedBytes(tenant: string | null): number {
    return tenant === null ? this.#reservedBytes : (this.#shares.get(tenant)?.reservedBytes ?? 0);
  }

  /** How many leases are out: of one tenant, or of all for null. */
  running(tenant: string | null): number {
    return tenant === null ? this.#running : (this.#shares.get(tenant)?.running ?? 0);
  }

  queued(tenant: string): number {
    return this.#shares.get(tenant)?.queue.size ?? 0;
  }

  /** For a tenant that is gone, and has no job left. */
  forget(tenant: string): void {
    // In a cluster, a claim may still be out.
    if (this.running(tenant) + this.queued(tenant) === 0) this.#shares.delete(tenant);
  }

  #useOf(bytes: number, language: string | undefined): number {
    const { capacityBytes } = this.#rooms.get(language) ?? ANY_ROOM;
    return Math.max(bytes, Math.floor((bytes / capacityBytes) * this.#serviceBytes));
  }

  #shareOf(tenant: string): Share<Job> {
    let share = this.#shares.get(tenant);
    if (share === undefined) {
      share = { tenant, queue: new Set(), reservedBytes: 0, running: 0, baseMs: 0, lastTurn: 0 };
      this.#shares.set(tenant, share);
    }
    return share;
  }
}
