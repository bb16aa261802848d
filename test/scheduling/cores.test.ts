import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Cores } from '../../src/scheduling/cores.ts';
import { Scheduler } from '../../src/scheduling/scheduler.ts';

const SEEDED = { seed: 16, numRuns: 100 };
const ANY = () => true;

/** Cores and a clock that moves a millisecond at a time. A job is a list of spells: computing, asleep, computing… */
class World {
  readonly scheduler = new Scheduler(Infinity, () => Infinity);
  readonly computedMs = new Map<string, number>();
  readonly runs = new Map();
  nowMs = 0;
  readonly #cores: Cores;

  constructor(count: number) {
    this.#cores = new Cores(count, this.scheduler, () => {});
  }

  add(tenant: string, spells: number[]) {
    const job = { tenant, wantedBytes: 1, spells: [...spells], endedMs: null };
    this.scheduler.add(job);
    return job;
  }

  /** As the dispatcher does. Gives how many jobs computed. */
  tick(): number {
    const cores = this.#cores;
    cores.review(this.nowMs);
    while (cores.hasFree || cores.makeRoom(this.nowMs, ANY)) {
      const lease = this.scheduler.next(this.nowMs);
      if (lease === null) break;
      if (cores.resume(lease)) continue;
      const run = { isAsleep: false, isPaused: false, setPaused: (isPaused) => Object.assign(run, { isPaused }) };
      this.runs.set(lease, run);
      cores.add(lease, run);
    }
    this.nowMs++;
    let computing = 0;
    for (const [lease, run] of this.runs) {
      if (run.isPaused) continue;
      const { tenant, spells } = lease.job;
      if (!run.isAsleep) {
        computing++;
        this.computedMs.set(tenant, (this.computedMs.get(tenant) ?? 0) + 1);
      }
      if (--spells[0] > 0) continue;
      spells.shift();
      run.isAsleep = !run.isAsleep;
      if (spells.length > 0) continue;
      lease.job.endedMs = this.nowMs;
      this.runs.delete(lease);
      cores.delete(lease);
      this.scheduler.release(lease, this.nowMs);
    }
    return computing;
  }
}

const cores = fc.integer({ min: 1, max: 4 });
const ms = fc.integer({ min: 1, max: 60 });

test('however jobs sleep and wake, no more compute than there are cores, and every one ends', () => {
  const jobs = fc.array(fc.tuple(fc.constantFrom('a', 'b', 'c'), fc.array(ms, { minLength: 1, maxLength: 5 })), {
    maxLength: 20,
  });
  const property = fc.property(cores, jobs, (count, all) => {
    const world = new World(count);
    const added = all.map(([tenant, spells]) => world.add(tenant, spells));
    const oneByOneMs = all.flatMap(([, spells]) => spells).reduce((sum, spell) => sum + spell, 0);
    let most = 0;
    while (world.nowMs < oneByOneMs) most = Math.max(most, world.tick());
    expect(most).toBeLessThanOrEqual(count);
    expect(added.filter(({ endedMs }) => endedMs === null)).toEqual([]);
    expect([world.scheduler.computing, world.scheduler.running(null)]).toEqual([0, 0]);
  });
  fc.assert(property, SEEDED);
});

test('tenants get the same time, whether their jobs are short and many or endless and few', () => {
  const property = fc.property(cores, ms, fc.nat(500), (count, shortMs, headStartMs) => {
    const world = new World(count);
    for (let n = 0; n < count; n++) world.add('few', [Infinity]);
    while (world.nowMs < headStartMs) world.tick();
    world.computedMs.clear();
    for (let total = 0; total < 2000 * count; total += shortMs) world.add('many', [shortMs]);
    while (world.nowMs < headStartMs + 2000) world.tick();
    expect(Math.abs(Math.log(world.computedMs.get('many') / world.computedMs.get('few')))).toBeLessThan(0.1);
  });
  fc.assert(property, SEEDED);
});

test("a newcomer's job starts within a slice, beside endless ones", () => {
  const property = fc.property(cores, fc.nat(500), (count, headStartMs) => {
    const world = new World(count);
    for (let n = 0; n < 10; n++) world.add('hog', [Infinity]);
    while (world.nowMs <= headStartMs) world.tick();
    const small = world.add('other', [1]);
    for (let tick = 0; tick < 8; tick++) world.tick();
    expect(small.endedMs).not.toBeNull();
  });
  fc.assert(property, SEEDED);
});
