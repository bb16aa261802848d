// The jobs that this process holds, by id. Every change of state goes through here, which keeps the backlog's count true.
import { ShortLivedMap } from '../support/short-lived-map.ts';
import type { ActiveJob, Deferred, JobState } from './active-job.ts';
import type { Backlog } from './backlog.ts';

/** The first job of a bundle has the worker and the lease. Those behind it still wait. */
function isWaiting(job: ActiveJob): boolean {
  const { state } = job;
  return job.isOwn && (state.name === 'queued' || (state.name === 'bundled' && state.turn.jobs[0] !== job));
}

function deferredOf({ state }: ActiveJob): Deferred | null {
  if (state.name === 'starting' || state.name === 'bundled') return state.turn.deferred;
  return state.name === 'leaving' ? state.deferred : null;
}

export function runDeferred(deferred: Deferred): void {
  for (const action of deferred.splice(0)) action();
}

export class ActiveJobs {
  readonly #backlog: Backlog;
  readonly #own = new ShortLivedMap<ActiveJob>();

  constructor(backlog: Backlog) {
    this.#backlog = backlog;
  }

  /** The cluster's jobs are not found here, even while they run here. */
  get(id: string): ActiveJob | undefined {
    return this.#own.get(id);
  }

  /** Of one tenant, or of all for null. Oldest first. */
  of(tenant: string | null): ActiveJob[] {
    return this.#own.values().filter((job) => tenant === null || job.tenant === tenant);
  }

  move(job: ActiveJob, state: JobState): void {
    const [wasWaiting, wasAway] = [isWaiting(job), job.state.name === 'away'];
    job.state = state;
    if (isWaiting(job) !== wasWaiting) this.#backlog[wasWaiting ? 'leave' : 'enter'](job.submission);
    if (!job.isOwn) return;
    if (state.name === 'away') this.#own.delete(job.id);
    else if (wasAway) this.#own.set(job.id, job);
  }

  /** Calls `action` once the job is queued, running, ended or gone, and before it can change again. */
  whenSteady<Value>(id: string, action: (job: ActiveJob | undefined) => Value | Promise<Value>): Promise<Value> {
    return new Promise((resolve) => {
      const attempt = (): void => {
        const job = this.get(id);
        const deferred = job && deferredOf(job);
        if (deferred) deferred.push(attempt);
        else resolve((async () => action(job))());
      };
      attempt();
    });
  }
}
