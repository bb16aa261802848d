// Finds what a path names, for this caller. What belongs to another tenant is not found, just like what does not exist.
import { JOB_ID } from '../model/ids.ts';
import type { Interpreter } from '../model/interpreter.ts';
import type { JobText } from '../model/job.ts';
import { Problem, quote } from '../model/problem.ts';
import type { Tenant } from '../model/tenant.ts';
import type { Call } from './route.ts';

export function noSuchJob(id: string): Problem {
  return new Problem('not_found', `There is no job ${quote(id)}. It may have been deleted, or have expired.`);
}

export function noSuchTenant(id: string): Problem {
  return new Problem('not_found', `There is no tenant ${quote(id)}.`);
}

export function jobEnded({ id }: JobText): Problem {
  return new Problem('job_ended', `The job ${id} has ended.`);
}

export async function findJob({ backend, caller, params }: Call, part: 'whole' | 'without output'): Promise<JobText> {
  const id = params.id.trim().toLowerCase();
  const job = JOB_ID.test(id) ? await backend.jobs.get(id, part) : null;
  if (job === null || !(caller.admin || job.tenant === caller.tenant)) throw noSuchJob(params.id);
  return job;
}

/** The job once it has ended. Unlike the caller who made a job, one who only watches it cancels nothing by leaving. */
export async function watchJob({ backend, reply }: Call, id: string): Promise<JobText> {
  const hungUp = new AbortController();
  const giveUp = (): void => hungUp.abort();
  reply.raw.on('close', giveUp);
  const job = reply.raw.destroyed ? null : await backend.jobs.wait(id, hungUp.signal);
  reply.raw.off('close', giveUp);
  if (job === null) throw noSuchJob(id);
  return job;
}

export function findInterpreter({ backend, caller }: Call, id: string): Promise<Interpreter> {
  return backend.jobs.interpreters.get(id.trim().toLowerCase(), caller.admin ? null : caller.tenant);
}

export async function findTenant({ backend, caller }: Call, id: string): Promise<Tenant> {
  const tenant = caller.admin || id === caller.tenant ? await backend.tenants.get(id) : null;
  if (tenant === null) throw noSuchTenant(id);
  return tenant;
}
