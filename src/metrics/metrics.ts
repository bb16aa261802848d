// The Prometheus metrics. Events are counted by the time of a scrape, and levels are read from a snapshot then.
import { Counter, exponentialBuckets, Gauge, Histogram, Registry } from 'prom-client';
import { FINAL_STATUSES } from '../../sandboxes/types.ts';
import { END_REASONS, type EndReason } from '../model/interpreter.ts';
import type { EndedJob, Load, Totals } from '../model/job.ts';

export interface Snapshot {
  /** `load` is the backend's; `totals` covers only what ran in this process. */
  tenants: { id: string; load: Load; totals: Totals }[];
  /** Null, with no tenants, while the backend cannot be read. */
  service: Load | null;
  workers: number;
  threads: number;
  imageCacheBytes: number;
  workerRestarts: number;
  ready: boolean;
}

type Level<Source> = [name: string, help: string, read: (source: Source) => number];

/** As Prometheus has it, a name that ends in `_total` is a counter. */
const TENANT_LEVELS: Level<Snapshot['tenants'][number]>[] = [
  ['jobs_running', 'Jobs that have started and not ended.', ({ load }) => load.runningJobs],
  ['jobs_queued', 'Jobs waiting for a worker or for memory.', ({ load }) => load.queuedJobs],
  ['mallocs_total', 'Allocations made by jobs.', ({ totals }) => totals.totalMallocs],
  ['frees_total', 'Blocks freed, those left when a job ended included.', ({ totals }) => totals.totalFrees],
  ['allocation_refusals_total', 'Allocations that did not fit at first.', ({ totals }) => totals.refusals],
  ['tenant_memory_bytes', 'Bytes allocated by running jobs and kept interpreters.', ({ load }) => load.currentBytes],
  [
    'tenant_memory_packets',
    'Blocks allocated by running jobs and kept interpreters.',
    ({ load }) => load.currentPackets,
  ],
  [
    'tenant_memory_reserved_bytes',
    'The leases of running jobs and kept interpreters.',
    ({ load }) => load.reservedBytes,
  ],
  ['tenant_memory_budget_bytes', 'The most that the tenant may reserve.', ({ load }) => load.budgetBytes],
  ['interpreters', 'Kept interpreters.', ({ load }) => load.interpreters],
  ['interpreter_leased_bytes', 'The leases of kept interpreters.', ({ load }) => load.interpreterBytes],
];

const LOAD_LEVELS: Level<Load>[] = [
  ['memory_reserved_bytes', 'All leases, and the copies of kept interpreters.', (load) => load.reservedBytes],
  ['memory_budget_bytes', 'The most that the service may reserve.', (load) => load.budgetBytes],
];

const SERVICE_LEVELS: Level<Snapshot>[] = [
  ['workers', 'How many jobs may compute at once.', ({ workers }) => workers],
  ['worker_threads', 'Threads for jobs, those that sleep or are paused included.', ({ threads }) => threads],
  ['worker_restarts_total', 'Workers replaced because they died or hung.', ({ workerRestarts }) => workerRestarts],
  [
    'image_cache_bytes',
    'The images of stored scripts that the threads hold.',
    ({ imageCacheBytes }) => imageCacheBytes,
  ],
  ['ready', '1 if new jobs are accepted, as /readyz says.', ({ ready }) => Number(ready)],
  ['process_resident_memory_bytes', 'Resident memory of the process.', () => process.memoryUsage.rss()],
  ['process_cpu_seconds_total', 'User and system time of the process.', cpuSeconds],
];

const SECONDS_BUCKETS = [0.0001, 0.0005, 0.001, 0.005, 0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60];

/** Jobs are counted this many at a time, which takes a third as long as one by one between other work. */
const COUNTED_TOGETHER = 128;

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

export class Metrics {
  readonly #registry = new Registry();
  readonly #languages = new Set<string>();
  #uncounted: EndedJob[] = [];
  readonly #jobs = new Counter(this.#describe('jobs_total', 'Jobs that have ended.', 'tenant', 'language', 'status'));
  readonly #guardFailures = new Counter(
    this.#describe('guard_failures_total', 'Jobs that ended as heap_corruption.', 'tenant'),
  );
  readonly #runSeconds = new Counter(
    this.#describe('run_seconds_total', 'Running time of jobs that have ended.', 'tenant'),
  );
  readonly #leased = new Counter(
    this.#describe(
      'memory_leased_byte_seconds_total',
      'The limits of ended jobs and of kept interpreters, times how long each was held.',
      'tenant',
    ),
  );
  readonly #interpreterEnds = new Counter(
    this.#describe('interpreters_ended_total', 'Kept interpreters that have ended.', 'tenant', 'reason'),
  );
  /** Each counts a kept interpreter's lease up to now. */
  readonly #openLeases = new Set<() => void>();
  readonly #byTenant = [this.#guardFailures, this.#runSeconds, this.#leased];
  readonly #problems = new Counter(this.#describe('requests_refused_total', 'Requests given a problem.', 'code'));
  readonly #duration = new Histogram({
    ...this.#describe('job_duration_seconds', 'Running time of a job.', 'language'),
    buckets: SECONDS_BUCKETS,
  });
  readonly #queue = new Histogram({
    ...this.#describe('job_queue_seconds', 'Time from the creation of a job to its start.', 'language'),
    buckets: SECONDS_BUCKETS,
  });
  readonly #peak = new Histogram({
    ...this.#describe('job_peak_bytes', 'The most that a job held at once.', 'language'),
    buckets: exponentialBuckets(64 * 1024, 4, 8),
  });
  readonly #tenantLevels = TENANT_LEVELS.map((level) => this.#level(level, 'tenant'));
  readonly #loadLevels = LOAD_LEVELS.map((level) => this.#level(level));
  readonly #serviceLevels = SERVICE_LEVELS.map((level) => this.#level(level));

  get contentType(): string {
    return this.#registry.contentType;
  }

  countJob(job: EndedJob): void {
    if (this.#uncounted.push(job) === COUNTED_TOGETHER) this.#catchUp();
  }

  /** Counts a kept interpreter's lease from now, until the function that it gives is called. */
  openLease(tenant: string, bytes: number): () => void {
    let countedMs = performance.now();
    const count = (): void => {
      const nowMs = performance.now();
      this.#leased.inc({ tenant }, (bytes * (nowMs - countedMs)) / 1000);
      countedMs = nowMs;
    };
    this.#openLeases.add(count);
    return () => {
      if (this.#openLeases.delete(count)) count();
    };
  }

  countInterpreter(tenant: string, reason: EndReason): void {
    this.#interpreterEnds.inc({ tenant, reason });
  }

  countProblem(code: string): void {
    this.#problems.inc({ code });
  }

  forget(tenant: string): void {
    this.#catchUp();
    for (const counter of this.#byTenant) counter.remove({ tenant });
    for (const reason of END_REASONS) this.#interpreterEnds.remove({ tenant, reason });
    for (const language of this.#languages) {
      for (const status of FINAL_STATUSES) this.#jobs.remove({ tenant, language, status });
    }
  }

  render(snapshot: Snapshot): Promise<string> {
    this.#catchUp();
    for (const count of this.#openLeases) count();
    for (const { metric, read } of this.#serviceLevels) {
      metric.reset();
      metric.inc(read(snapshot));
    }
    for (const { metric, read } of this.#loadLevels) {
      metric.remove();
      if (snapshot.service !== null) metric.inc(read(snapshot.service));
    }
    for (const { metric, read } of this.#tenantLevels) {
      metric.reset();
      for (const tenant of snapshot.tenants) metric.inc({ tenant: tenant.id }, read(tenant));
    }
    // A series that starts at zero lets an alert on its increase see the first failure.
    for (const { id: tenant, load } of snapshot.tenants) {
      for (const counter of this.#byTenant) counter.inc({ tenant }, 0);
      for (const reason of load.interpreters > 0 ? END_REASONS : ['lost'])
        this.#interpreterEnds.inc({ tenant, reason }, 0);
    }
    return this.#registry.metrics();
  }

  #catchUp(): void {
    let [count, runMsSum, leasedSum] = [0, 0, 0];
    for (const [index, job] of this.#uncounted.entries()) {
      const { tenant, language, status, queueMs, runMs, peakBytes } = job;
      const next = this.#uncounted[index + 1];
      count++;
      runMsSum += runMs;
      leasedSum += job.leasedByteMs;
      // Finding a series costs more than the rest, so like jobs that follow one another are added at once.
      if (next?.tenant !== tenant || next.language !== language || next.status !== status) {
        this.#languages.add(language);
        this.#jobs.inc({ tenant, language, status }, count);
        if (status === 'heap_corruption') this.#guardFailures.inc({ tenant }, count);
        this.#runSeconds.inc({ tenant }, runMsSum / 1000);
        this.#leased.inc({ tenant }, leasedSum / 1000);
        [count, runMsSum, leasedSum] = [0, 0, 0];
      }
      if (!job.ran) continue;
      const labels = { language };
      this.#duration.observe(labels, runMs / 1000);
      this.#queue.observe(labels, queueMs / 1000);
      this.#peak.observe(labels, peakBytes);
    }
    this.#uncounted = [];
  }

  #level<Source>(
    [name, help, read]: Level<Source>,
    ...labelNames: string[]
  ): { metric: Pick<Counter, 'inc' | 'reset' | 'remove'>; read: (source: Source) => number } {
    const description = this.#describe(name, help, ...labelNames);
    return { metric: name.endsWith('_total') ? new Counter(description) : new Gauge(description), read };
  }

  #describe(
    name: string,
    help: string,
    ...labelNames: string[]
  ): { name: string; help: string; labelNames: string[]; registers: Registry[] } {
    return { name: `guardzone_${name}`, help, labelNames, registers: [this.#registry] };
  }
}
