import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Lease, type Schedulable, Scheduler } from '../../src/scheduling/scheduler.ts';

const SEEDED = { seed: 20_260_101, numRuns: 300 };

interface Task {
  tenant: string;
  wantedBytes: number;
  runMs: number;
}

/** Workers and a clock around a scheduler. It checks the budgets at every start. */
class World {
  readonly budgets = new Map<string, number>();
  readonly started: Task[] = [];
  readonly scheduler: Scheduler<Task>;
  running: { lease: Lease<Task>; endMs: number }[] = [];
  nowMs = 0;
  readonly #workers: number;
  readonly #serviceBytes: number;

  constructor(workers: number, serviceBytes = Infinity) {
    this.#workers = workers;
    this.#serviceBytes = serviceBytes;
    this.scheduler = new Scheduler(serviceBytes, (tenant) => this.budgets.get(tenant) ?? Infinity);
  }

  add(tenant: string, runMs: number, wantedBytes = 1): Task {
    const task = { tenant, wantedBytes, runMs };
    this.scheduler.add(task);
    this.dispatch();
    return task;
  }

  dispatch(): void {
    while (this.running.length < this.#workers) {
      const lease = this.scheduler.next(this.nowMs);
      if (lease === null) return;
      const { tenant, runMs, wantedBytes } = lease.job;
      const budgetBytes = this.budgets.get(tenant) ?? Infinity;
      this.started.push(lease.job);
      this.running.push({ lease, endMs: this.nowMs + runMs });
      const held = this.running.filter((one) => one.lease.job.tenant === tenant);
      const heldBytes = held.reduce((sum, one) => sum + one.lease.bytes, 0);
      if (heldBytes > budgetBytes || heldBytes !== this.scheduler.reservedBytes(tenant)) throw new Error('tenant');
      if (this.running.reduce((sum, one) => sum + one.lease.bytes, 0) > this.#serviceBytes) throw new Error('service');
      if (lease.bytes !== Math.min(wantedBytes, budgetBytes, this.#serviceBytes)) throw new Error('lease');
    }
  }

  /** Runs on to the next end of a job. */
  step(): Task | undefined {
    const first = this.running.sort((one, other) => one.endMs - other.endMs).shift();
    if (first === undefined) return undefined;
    this.nowMs = first.endMs;
    this.scheduler.release(first.lease, this.nowMs);
    this.dispatch();
    return first.lease.job;
  }
}

const tenant = fc.constantFrom('a', 'b', 'c');
const bytes = fc.integer({ min: 1, max: 100 });
const runMs = fc.integer({ min: 1, max: 100 });
const workers = fc.integer({ min: 1, max: 4 });
const event = fc.oneof(
  { weight: 5, arbitrary: fc.record({ kind: fc.constant('add' as const), tenant, bytes, runMs }) },
  { weight: 3, arbitrary: fc.record({ kind: fc.constant('end' as const) }) },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant('cancel' as const), index: fc.nat() }) },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant('budget' as const), tenant, bytes }) },
);

test('whatever happens, no budget is exceeded, and each job starts once and in order unless it is cancelled', () => {
  fc.assert(
    fc.property(workers, bytes, fc.array(event, { maxLength: 120, size: 'max' }), (count, extraBytes, events) => {
      const world = new World(count, 50 + extraBytes);
      let kept: Task[] = [];
      for (const one of events) {
        if (one.kind === 'add') kept.push(world.add(one.tenant, one.runMs, one.bytes));
        if (one.kind === 'end') world.step();
        if (one.kind === 'budget') world.budgets.set(one.tenant, one.bytes);
        const victim = one.kind === 'cancel' ? kept[one.index % kept.length] : undefined;
        if (victim && world.scheduler.remove(victim)) kept = kept.filter((task) => task !== victim);
        world.dispatch();
      }
      while (world.step());
      for (const id of ['a', 'b', 'c']) {
        const order = (tasks: Task[]) => tasks.filter((task) => task.tenant === id).map((task) => kept.indexOf(task));
        expect(order(world.started)).toEqual(order(kept));
        expect(world.scheduler.reservedBytes(id)).toBe(0);
      }
      expect(world.scheduler.reservedBytes(null)).toBe(0);
    }),
    SEEDED,
  );
});

test('a newcomer is the next to start, however long another has been flooding the queue', () => {
  fc.assert(
    fc.property(workers, fc.array(runMs, { minLength: 60, maxLength: 60 }), fc.nat(40), (count, flood, steps) => {
      const world = new World(count);
      for (const ms of flood) world.add('flooder', ms);
      for (let step = 0; step < steps; step++) world.step();
      const newcomer = world.add('newcomer', 1);
      world.step();
      expect(world.started.at(-1)).toBe(newcomer);
    }),
    SEEDED,
  );
});

test('a tenant that sends one job at a time waits for about one job of a flood', () => {
  fc.assert(
    fc.property(workers, runMs, runMs, (count, floodMs, ownMs) => {
      const world = new World(count);
      for (let n = 0; n < 200; n++) world.add('flooder', Math.max(floodMs, ownMs));
      for (let round = 0; round < 20; round++) {
        const askedMs = world.nowMs;
        const task = world.add('modest', ownMs);
        while (world.step() !== task);
        expect(world.nowMs - askedMs - ownMs).toBeLessThanOrEqual(2 * Math.max(floodMs, ownMs));
      }
    }),
    SEEDED,
  );
});

test('busy tenants get the same running time, whatever the length of their jobs and their past', () => {
  fc.assert(
    fc.property(workers, runMs, runMs, fc.nat(50), (count, oneMs, otherMs, headStart) => {
      const world = new World(count);
      for (let n = 0; n < headStart; n++) world.add('one', 100);
      while (world.step());
      const before = world.started.length;
      for (let ms = 0; ms < 5000; ms += oneMs) world.add('one', oneMs);
      for (let ms = 0; ms < 5000; ms += otherMs) world.add('other', otherMs);
      const untilMs = world.nowMs + 6000 / count;
      while (world.nowMs < untilMs) world.step();
      const lead = world.started
        .slice(before)
        .reduce((sum, task) => sum + (task.tenant === 'one' ? 1 : -1) * task.runMs, 0);
      expect(Math.abs(lead)).toBeLessThanOrEqual(2 * count * Math.max(oneMs, otherMs));
    }),
    { ...SEEDED, numRuns: 100 },
  );
});

test("an endless stream of small jobs does not starve one that needs all of the service's memory", () => {
  fc.assert(
    fc.property(workers, fc.array(runMs, { minLength: 8, maxLength: 8 }), tenant, (count, lengths, owner) => {
      const world = new World(count, 100);
      for (const [index, ms] of lengths.entries()) world.add(index % 2 ? 'a' : 'b', ms, 10);
      const large = world.add(owner, 1, 100);
      while (!world.started.includes(large)) {
        const ended = world.step() as Task;
        world.add(ended.tenant, ended.runMs, 10);
        // No tenant gets more running time than the large job's owner needs for the jobs ahead of it.
        expect(world.nowMs).toBeLessThan(2 * 8 * 100);
      }
    }),
    SEEDED,
  );
});

test('jobs that are taken to share a lease, and put back, keep their order', () => {
  const world = new World(1);
  const [, ...queued] = [1, 2, 3, 4, 5].map((ms) => world.add('a', ms));
  const taken = world.scheduler.takeWhile('a', (_, count) => count < 3);
  expect(taken).toEqual(queued.slice(0, 3));
  world.scheduler.putBack('a', taken.slice(1));
  while (world.step());
  expect(world.started.map((task) => task.runMs)).toEqual([1, 3, 4, 5]);
});

test("a tenant that waits for its own budget holds up nobody else's jobs", () => {
  const world = new World(2);
  world.budgets.set('full', 10);
  world.add('full', 100, 10);
  world.add('full', 100, 10);
  const other = world.add('other', 1, 10);
  expect(world.started.at(-1)).toBe(other);
});

test.each([170, 1000, Infinity])(
  "with a budget of %d, a language's leases stay within its capacity",
  (serviceBytes) => {
    const rooms = new Map([['heavy', { maxMemoryBytes: 80, capacityBytes: 85 }]]);
    const scheduler = new Scheduler<Schedulable>(serviceBytes, () => Infinity, rooms);
    for (const wantedBytes of [40, 40, 100]) scheduler.add({ tenant: 'a', wantedBytes, language: 'heavy' });
    const leases = [scheduler.next(0), scheduler.next(0)] as Lease<Schedulable>[];
    expect([scheduler.next(0), scheduler.reservedBytes('a'), scheduler.reservedBytes(null)]).toEqual([null, 80, 80]);
    for (const lease of leases) scheduler.release(lease, 1);
    expect(scheduler.next(1)?.bytes).toBe(80);
  },
);

test('memory that is promised to an interpreter is leased as soon as the jobs before it have made room', () => {
  const scheduler = new Scheduler<Schedulable>(100, () => Infinity);
  for (const wantedBytes of [40, 40, 40]) scheduler.add({ tenant: 'a', wantedBytes });
  const [first] = [scheduler.next(0), scheduler.next(0)] as [Lease<Schedulable>, Lease<Schedulable>];
  const promised: Schedulable = { tenant: 'b', wantedBytes: 0, kept: 'promised' };
  const leased: Schedulable = { tenant: 'b', wantedBytes: 0, kept: 'leased' };
  scheduler.setAside('b', 25, 50);
  for (const job of [promised, leased]) scheduler.add(job);
  expect([scheduler.next(0)?.job, scheduler.next(0)]).toEqual([leased, null]);
  scheduler.release(first, 1);
  expect([scheduler.next(1)?.job, scheduler.next(1)]).toEqual([promised, null]);
  scheduler.setAside('b', -25, -50);
  expect(scheduler.next(1)?.bytes).toBe(40);
});
