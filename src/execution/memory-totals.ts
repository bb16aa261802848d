// `memory info` over all the jobs that this process has run, for each tenant and in all.
//
// When a job ends, all it still held counts as freed, so `totalMallocs - totalFrees = currentPackets` holds here too.
// A kept interpreter counts with what it holds between jobs, and each of its jobs with what it changes.
// A maximum is the largest sum that was sampled, or the largest peak of one job if that is more.
import type { MemoryFigures } from '../../sandboxes/allocator/types.ts';
import type { Totals } from '../model/job.ts';
import { ownFigures } from './record.ts';
import type { Run } from './run.ts';

class Account {
  readonly runs = new Set<Run>();
  #endedMallocs = 0;
  #endedRefusals = 0;
  #keptPackets = 0;
  #keptBytes = 0;
  #maximumPackets = 0;
  #maximumBytes = 0;

  add(memory: MemoryFigures): void {
    this.#endedMallocs += memory.totalMallocs;
    this.#endedRefusals += memory.refusals;
    this.#raise(memory.maximumPackets, memory.maximumBytes);
  }

  keep(before: MemoryFigures, after: MemoryFigures): void {
    const packets = after.currentPackets - before.currentPackets;
    // As in `finalFigures`, for a job that is undone because its result was not stored.
    if (after.totalMallocs < before.totalMallocs) this.#endedMallocs += Math.max(packets, 0);
    this.#keptPackets += packets;
    this.#keptBytes += after.currentBytes - before.currentBytes;
  }

  sample(): Totals {
    let totalMallocs = this.#endedMallocs;
    let refusals = this.#endedRefusals;
    let currentPackets = this.#keptPackets;
    let currentBytes = this.#keptBytes;
    for (const run of this.runs) {
      const memory = ownFigures(run.facts, run.standing().memory);
      totalMallocs += memory.totalMallocs;
      refusals += memory.refusals;
      currentPackets += memory.currentPackets;
      currentBytes += memory.currentBytes;
      this.#raise(memory.maximumPackets, memory.maximumBytes);
    }
    this.#raise(currentPackets, currentBytes);
    return {
      totalMallocs,
      totalFrees: totalMallocs - currentPackets,
      currentPackets,
      currentBytes,
      maximumPackets: this.#maximumPackets,
      maximumBytes: this.#maximumBytes,
      refusals,
    };
  }

  #raise(packets: number, bytes: number): void {
    this.#maximumPackets = Math.max(this.#maximumPackets, packets);
    this.#maximumBytes = Math.max(this.#maximumBytes, bytes);
  }
}

export class MemoryTotals {
  readonly #all = new Account();
  readonly #byTenant = new Map<string, Account>();

  open(run: Run): void {
    this.#ensureAccount(run.facts.tenant).runs.add(run);
    this.#all.runs.add(run);
  }

  close(run: Run, memory: MemoryFigures): void {
    for (const account of [this.#byTenant.get(run.facts.tenant), this.#all]) {
      account?.runs.delete(run);
      account?.add(memory);
    }
  }

  /** For a job that ended before anyone could look at it. */
  add(tenant: string, memory: MemoryFigures): void {
    this.#ensureAccount(tenant).add(memory);
    this.#all.add(memory);
  }

  /** For each change of what a kept interpreter holds between jobs. */
  keep(tenant: string, before: MemoryFigures, after: MemoryFigures): void {
    for (const account of [this.#byTenant.get(tenant), this.#all]) account?.keep(before, after);
  }

  /** Of one tenant, or of all for null. */
  totals(tenant: string | null): Totals {
    return (this.#accountOf(tenant) ?? new Account()).sample();
  }

  running(tenant: string | null): number {
    return this.#accountOf(tenant)?.runs.size ?? 0;
  }

  /** Keeps the maxima up to date while nobody is asking. */
  sample(): void {
    this.#all.sample();
    for (const tenant of new Set(Array.from(this.#all.runs, (run) => run.facts.tenant))) this.totals(tenant);
  }

  forget(tenant: string): void {
    this.#byTenant.delete(tenant);
  }

  #ensureAccount(tenant: string): Account {
    const account = this.#byTenant.get(tenant) ?? new Account();
    this.#byTenant.set(tenant, account);
    return account;
  }

  #accountOf(tenant: string | null): Account | undefined {
    return tenant === null ? this.#all : this.#byTenant.get(tenant);
  }
}
