// Finds what a path names, for this caller. What belongs to another tenant is not found, just like what does not exist.
import { JOB_ID } from '../model/ids.ts';
import type { Interpreter } from '../model/interpreter.ts';
import { detailsOf, type JobText } from '../model/job.ts';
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

/** The id in the path. It may be another tenant's. */
export function jobIdOf({ params }: Call): string {
  const id = params.id.trim().toLowerCase();
  if (!JOB_ID.test(id)) throw noSuchJob(params.id);
  return id;
}

export async function findJob(call: Call, part: 'whole' | 'without output'): Promise<JobText> {
  const { backend, caller, params } = call;
  const job = await backend.jobs.get(jobIdOf(call), part);
  if (job === null || !(caller.admin || job.tenant === caller.tenant)) throw noSuchJob(params.id);
  return job;
}

/**
 * The job once it has ended, or waits at a call. Unlike the caller who made a job, one who only watches it cancels nothing
 * by leaving.
 */
export async function watchJob({ backend, reply }: Call, job: JobText): Promise<JobText> {
  const { jobs } = backend;
  const mayCall = detailsOf(job).limits.waitMs !== undefined;
  const later = await (mayCall ? jobs.dialogues.waitForCall(job.id, 0, reply.raw) : jobs.wait(job.id, reply.raw));
  if (later === null) throw noSuchJob(job.id);
  return later;
}

export function findInterpreter({ backend, caller }: Call, id: string): Promise<Interpreter> {
  return backend.jobs.interpreters.get(id.trim().toLowerCase(), caller.admin ? null : caller.tenant);
}

export async function findTenant({ backend, caller }: Call, id: string): Promise<Tenant> {
  const tenant = caller.admin || id === caller.tenant ? await backend.tenants.get(id) : null;
  if (tenant === null) throw noSuchTenant(id);
  return tenant;
}
