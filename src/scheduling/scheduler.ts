// Decides which job gets a core next: one that is queued, or one that was paused. It has no clock, workers or I/O of its own.
//
// Budgets. A job starts with a lease on its memory limit, and the leases of a tenant, and of the service, never add up
// to more than their budget. A tenant's jobs start in order, so its small ones cannot overtake a large one.
// A language that takes more memory than it charges has a capacity, of which a job uses the same part of the service's
// budget if that is more. So its leases never add up to more than the capacity.
//
// Kept interpreters have memory set aside for as long as they live. Their jobs need no more, so they wait in a queue of
// their own, which no large job holds up. A tenant's two queues take turns.
//
// Fairness. Each tenant has a clock that runs once for every core it holds, and the tenant whose clock is furthest
// behind goes next. No clock counts as earlier than `#floorMs`, which follows the clocks of those who run, so a tenant
// cannot save up time while it is idle; and time on cores that nobody else wanted is forgiven.

/** A job gives way once its tenant's clock is this far ahead of one that waits. */
const SLICE_MS = 5;
/** No tenant that waits is further behind than this. */
const MAX_LEAD_MS = 50;

export interface Schedulable {
  readonly tenant: string;
  readonly wantedBytes: number;
  readonly language?: string;
  /** It runs on memory that was set aside. That is only `promised` until the jobs which had it first have made room. */
  readonly kept?: 'promised' | 'leased';
}

/** What this process can hold of one language: in one job, and in all that run. */
export interface LanguageRoom {
  maxMemoryBytes: number;
  capacityBytes: number;
}

const ANY_ROOM: LanguageRoom = { maxMemoryBytes: Infinity, capacityBytes: Infinity };
/** Stands for no budget, so that parts of it can be counted. */
const VAST_BYTES = 2 ** 48;

/** Only a job that computes holds a core. */
export type Activity = 'computing' | 'paused' | 'asleep';

export interface Lease<Job> {
  readonly job: Job;
  /** Less than the job wanted only if a whole budget is now smaller than that. */
  readonly bytes: number;
  /** Only the scheduler changes it. */
  activity: Activity;
}

/** Whether a tenant that has `running` leases may take another, budgets aside. */
export type MayStart = (tenant: string, running: number) => boolean;

interface Share<Job> {
  readonly tenant: string;
  queue: Set<Job>;
  readonly keptQueue: Set<Job>;
  /** Which of the two queues had the last turn. */
  wasKept: boolean;
  /** These go on before any more of its jobs start. */
  readonly paused: Set<Lease<Job>>;
  reservedBytes: number;
  keptBytes: number;
  running: number;
  computing: number;
  /** The clock reads `baseMs + computing * now`. */
  baseMs: number;
  /** Breaks ties in favour of whoever has waited longest. */
  lastTurn: number;
}

interface Choice<Job> {
  share: Share<Job>;
  clockMs: number;
  /** One that was paused, or else one that is not yet taken. */
  lease: Lease<Job>;
}

function earlier<Job>(one: Choice<Job> | null, other: Choice<Job> | null): Choice<Job> | null {
  if (one === null || other === null) return one ?? other;
  return (one.clockMs - other.clockMs || one.share.lastTurn - other.share.lastTurn) > 0 ? other : one;
}

export class Scheduler<Job extends Schedulable> {
  readonly #serviceBytes: number;
  readonly #budgetOf: (tenant: string) => number;
  readonly #shares = new Map<string, Share<Job>>();
  /** The shares with a job queued or paused. */
  readonly #waiting = new Set<Share<Job>>();
  readonly #rooms: ReadonlyMap<string | undefined, LanguageRoom>;
  #reservedBytes = 0;
  /** What the leases use of the service's budget. */
  #usedBytes = 0;
  /** What is set aside of it. */
  #keptBytes = 0;
  #running = 0;
  #computing = 0;
  #floorMs = 0;
  /** The latest that a clock has read at the end of a job. */
  #ceilingMs = 0;
  #turns = 0;
  /** At the last choice, the job that was due did not fit the service's budget. */
  #waitsForMemory = false;

  constructor(
    serviceBytes: number,
    budgetOf: (tenant: string) => number,
    rooms: ReadonlyMap<string, LanguageRoom> = new Map(),
  ) {
    this.#serviceBytes = Math.min(serviceBytes, VAST_BYTES);
    this.#rooms = rooms;
    this.#budgetOf = budgetOf;
  }

  /** How many cores are in use. */
  get computing(): number {
    return this.#computing;
  }

  get hasWaiting(): boolean {
    return this.#waiting.size > 0;
  }

  add(job: Job): void {
    const share = this.#shareOf(job.tenant);
    // A set that has grown old keeps what was removed from it, as `short-lived-map.ts` explains.
    if (share.queue.size === 0) share.queue = new Set();
    (job.kept === undefined ? share.queue : share.keptQueue).add(job);
    this.#waiting.add(share);
  }

  /** False if the job was not queued. */
  remove(job: Job): boolean {
    const share = this.#shareOf(job.tenant);
    const removed = (job.kept === undefined ? share.queue : share.keptQueue).delete(job);
    this.#noteWaiting(share);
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

  /** Sets memory aside at once, of a tenant's budget and of the service's. Negative amounts give it back. */
  setAside(tenant: string, bytes: number, serviceBytes: number): void {
    this.#shareOf(tenant).keptBytes += bytes;
    this.#keptBytes += serviceBytes;
  }

  /** Whether a new job would get a lease before any other. */
  hasRoomFor(tenant: string, wantedBytes: number, language?: string): boolean {
    const share = this.#shareOf(tenant);
    return share.queue.size === 0 && this.#fitsService(wantedBytes, language) && this.#fitsTenant(share, wantedBytes);
  }

  /** Call it when a core is free. Null means that nothing can start until a lease is released or a bound grows. */
  next(nowMs: number, mayStart: MayStart = () => true): Lease<Job> | null {
    const choice = this.#choose(nowMs, mayStart, Infinity);
    if (choice === null) {
      if (!this.#waitsForMemory) this.#floorMs = Math.max(this.#floorMs, this.#ceilingMs);
      return null;
    }
    const { share, lease, clockMs } = choice;
    if (!share.paused.has(lease)) {
      this.remove(lease.job);
      this.#count(share, lease, 1);
      share.wasKept = lease.job.kept !== undefined;
    }
    this.#floorMs = clockMs;
    share.lastTurn = ++this.#turns;
    this.set(lease, 'computing', nowMs);
    return lease;
  }

  set(lease: Lease<Job>, activity: Activity, nowMs: number): void {
    if (activity === lease.activity) return;
    const share = this.#shareOf(lease.job.tenant);
    const cores = Number(activity === 'computing') - Number(lease.activity === 'computing');
    const clockMs = this.#clockOf(share, nowMs);
    this.#computing += cores;
    share.computing += cores;
    share.baseMs = clockMs - share.computing * nowMs;
    if (activity === 'paused') share.paused.add(lease);
    else if (lease.activity === 'paused') share.paused.delete(lease);
    lease.activity = activity;
    this.#noteWaiting(share);
  }

  /** Of those among `leases` that compute, the last one of the tenant whose clock is furthest ahead. */
  mostServed(leases: Iterable<Lease<Job>>, nowMs: number): Lease<Job> | null {
    let found: Lease<Job> | null = null;
    let foundMs = -Infinity;
    for (const lease of leases) {
      if (lease.activity !== 'computing') continue;
      const clockMs = this.#clockOf(this.#shareOf(lease.job.tenant), nowMs);
      if (clockMs >= foundMs) [found, foundMs] = [lease, clockMs];
    }
    this.#floorMs = Math.max(this.#floorMs, foundMs - MAX_LEAD_MS);
    return found;
  }

  /** Whether another tenant is due, and `next` would give it this lease's core. */
  shouldGiveWay({ job }: Lease<Job>, nowMs: number, mayStart: MayStart): boolean {
    return this.#choose(nowMs, mayStart, this.#clockOf(this.#shareOf(job.tenant), nowMs) - SLICE_MS) !== null;
  }

  release(lease: Lease<Job>, nowMs: number): void {
    const share = this.#shareOf(lease.job.tenant);
    this.set(lease, 'asleep', nowMs);
    this.#count(share, lease, -1);
    this.#ceilingMs = Math.max(this.#ceilingMs, this.#clockOf(share, nowMs));
  }

  /** What jobs have leased: those of one tenant, or all for null. */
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
    const keptBytes = this.#shares.get(tenant)?.keptBytes ?? 0;
    if (this.running(tenant) + this.queued(tenant) + keptBytes === 0) this.#shares.delete(tenant);
  }

  #useOf(bytes: number, language: string | undefined): number {
    const { capacityBytes } = this.#rooms.get(language) ?? ANY_ROOM;
    return Math.max(bytes, Math.floor((bytes / capacityBytes) * this.#serviceBytes));
  }

  /** Among the tenants whose clocks read less than `beforeMs`. */
  #choose(nowMs: number, mayStart: MayStart, beforeMs: number): Choice<Job> | null {
    let toStart: Choice<Job> | null = null;
    // It has its memory already.
    let toResume: Choice<Job> | null = null;
    for (const share of this.#waiting) {
      const clockMs = this.#clockOf(share, nowMs);
      if (clockMs >= beforeMs) continue;
      const [paused] = share.paused;
      const held = paused ?? this.#nextKept(share, mayStart);
      const fresh = paused === undefined ? this.#nextLease(share, mayStart) : null;
      if (held !== null) toResume = earlier(toResume, { share, clockMs, lease: held });
      if (fresh !== null) toStart = earlier(toStart, { share, clockMs, lease: fresh });
    }
    // No job starts before one that waits for the service's memory, or a large one might never find enough.
    this.#waitsForMemory = toStart !== null && !this.#fitsService(toStart.lease.bytes, toStart.lease.job.language);
    if (this.#waitsForMemory) return toResume;
    return toStart?.share.wasKept ? earlier(toStart, toResume) : earlier(toResume, toStart);
  }

  /** What the tenant's next job would get, if the tenant may start it. */
  #nextLease(share: Share<Job>, mayStart: MayStart): Lease<Job> | null {
    const { tenant, queue, running } = share;
    const [job] = queue;
    if (job === undefined) return null;
    const { maxMemoryBytes } = this.#rooms.get(job.language) ?? ANY_ROOM;
    const bytes = Math.min(job.wantedBytes, this.#budgetOf(tenant), this.#serviceBytes, maxMemoryBytes);
    if (!this.#fitsTenant(share, bytes)) return null;
    // It waits for an interpreter to end, which may take a day, so no other tenant waits behind it.
    if (this.#keptBytes + this.#useOf(bytes, job.language) > this.#serviceBytes) return null;
    // A tenant that holds some of the service's memory already keeps nobody waiting for more.
    if (running > 0 && !this.#fitsService(bytes, job.language)) return null;
    return mayStart(tenant, running) ? { job, bytes, activity: 'asleep' } : null;
  }

  #nextKept(share: Share<Job>, mayStart: MayStart): Lease<Job> | null {
    if (share.keptQueue.size === 0) return null;
    // With no job left to end, there is no more room to wait for.
    const hasTenantRoom = share.reservedBytes === 0 || this.#fitsTenant(share, 0);
    const hasRoom = hasTenantRoom && (this.#usedBytes === 0 || this.#fitsService(0, undefined));
    for (const job of share.keptQueue) {
      if (job.kept === 'promised' && !hasRoom) continue;
      return mayStart(share.tenant, share.running) ? { job, bytes: 0, activity: 'asleep' } : null;
    }
    return null;
  }

  #fitsTenant({ tenant, reservedBytes, keptBytes }: Share<Job>, bytes: number): boolean {
    return reservedBytes + keptBytes + bytes <= this.#budgetOf(tenant);
  }

  #fitsService(bytes: number, language: string | undefined): boolean {
    return this.#usedBytes + this.#keptBytes + this.#useOf(bytes, language) <= this.#serviceBytes;
  }

  #count(share: Share<Job>, { job, bytes }: Lease<Job>, leases: 1 | -1): void {
    this.#usedBytes += leases * this.#useOf(bytes, job.language);
    this.#reservedBytes += leases * bytes;
    this.#running += leases;
    share.reservedBytes += leases * bytes;
    share.running += leases;
  }

  /** A clock that is below the floor is put forward to it. */
  #clockOf(share: Share<Job>, nowMs: number): number {
    const clockMs = share.baseMs + share.computing * nowMs;
    if (clockMs >= this.#floorMs) return clockMs;
    share.baseMs += this.#floorMs - clockMs;
    return this.#floorMs;
  }

  #noteWaiting(share: Share<Job>): void {
    if (share.queue.size + share.keptQueue.size + share.paused.size > 0) this.#waiting.add(share);
    else this.#waiting.delete(share);
  }

  #shareOf(tenant: string): Share<Job> {
    let share = this.#shares.get(tenant);
    if (share === undefined) {
      share = {
        tenant,
        queue: new Set(),
        keptQueue: new Set(),
        wasKept: true,
        paused: new Set(),
        reservedBytes: 0,
        keptBytes: 0,
        running: 0,
        computing: 0,
        baseMs: 0,
        lastTurn: 0,
      };
      this.#shares.set(tenant, share);
    }
    return share;
  }
}
