// Bounds what waits in the queue, in jobs and in bytes, for each tenant and for the service.
import { Problem } from '../model/problem.ts';
import { formatSize, MIB } from '../model/size.ts';
import type { Tenant } from '../model/tenant.ts';

/** About what the service keeps for a queued job besides its request. */
export const JOB_OVERHEAD_BYTES = 2048;
const MIN_SERVICE_QUEUE_BYTES = 32 * MIB;

/** The room that the jobs of one submission take. They share a request, so its bytes are held until the last leaves. */
export interface Room {
  readonly tenant: string;
  readonly requestBytes: number;
  jobs: number;
}

interface Tally {
  jobs: number;
  bytes: number;
}

/** What all queues together may hold, in a service with that memory budget. */
export function serviceQueueBytes(memoryBudgetBytes: number): number {
  return Math.max(memoryBudgetBytes / 4, MIN_SERVICE_QUEUE_BYTES);
}

/** Why there is no room for that many more jobs, or null. `held` has the tenant's tally, and that of all queues. */
export function queueObstacle(
  tenant: Pick<Tenant, 'maxQueued' | 'maxQueuedBytes'>,
  held: Tally & { allBytes: number; serviceBytes: number },
  jobs: number,
  requestBytes: number,
): string | null {
  const bytes = requestBytes + jobs * JOB_OVERHEAD_BYTES;
  if (held.jobs + jobs > tenant.maxQueued) {
    const advice = jobs > Math.max(tenant.maxQueued, 1) ? ' Send smaller batches.' : '';
    const bound = `its maxQueued of ${tenant.maxQueued}`;
    return `The tenant has ${held.jobs} queued; ${jobs} more would pass ${bound}.${advice}`;
  }
  if (held.bytes + bytes > tenant.maxQueuedBytes) {
    const bound = `its maxQueuedBytes of ${formatSize(tenant.maxQueuedBytes)}`;
    return `The tenant has ${held.bytes} bytes queued; ${bytes} more would pass ${bound}.`;
  }
  // A tenant with nothing queued always gets in, so that a few others cannot lock it out.
  if (held.jobs > 0 && held.allBytes + bytes > held.serviceBytes) {
    return `The service's queue is full: it holds ${formatSize(held.serviceBytes)}.`;
  }
  return null;
}

export class Backlog {
  readonly #serviceBytes: number;
  readonly #all: Tally = { jobs: 0, bytes: 0 };
  readonly #byTenant = new Map<string, Tally>();

  constructor(serviceBytes: number) {
    this.#serviceBytes = serviceBytes;
  }

  /** Throws unless there is room for that many more jobs. */
  check(tenant: Tenant, jobs: number, requestBytes: number): void {
    const obstacle = this.#obstacle(tenant, jobs, requestBytes);
    if (obstacle !== null) throw new Problem('queue_full', obstacle);
  }

  hasRoom(tenant: Tenant, jobs: number, requestBytes: number): boolean {
    return this.#obstacle(tenant, jobs, requestBytes) === null;
  }

  #obstacle(tenant: Tenant, jobs: number, requestBytes: number): string | null {
    const held = this.#byTenant.get(tenant.id) ?? { jobs: 0, bytes: 0 };
    const queues = { jobs: held.jobs, bytes: held.bytes, allBytes: this.#all.bytes, serviceBytes: this.#serviceBytes };
    return queueObstacle(tenant, queues, jobs, requestBytes);
  }

  enter(room: Room): void {
    this.#count(room, 1, room.jobs++ === 0);
  }

  leave(room: Room): void {
    this.#count(room, -1, --room.jobs === 0);
  }

  /** Of one tenant, or of all for null. */
  jobs(tenant: string | null): number {
    return (tenant === null ? this.#all : this.#byTenant.get(tenant))?.jobs ?? 0;
  }

  #count(room: Room, sign: 1 | -1, withRequest: boolean): void {
    const bytes = sign * (JOB_OVERHEAD_BYTES + (withRequest ? room.requestBytes : 0));
    const held = this.#byTenant.get(room.tenant) ?? { jobs: 0, bytes: 0 };
    for (const tally of [held, this.#all]) {
      tally.jobs += sign;
      tally.bytes += bytes;
    }
    if (held.jobs === 0) this.#byTenant.delete(room.tenant);
    else this.#byTenant.set(room.tenant, held);
  }
}
