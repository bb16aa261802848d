// The routes that make jobs.

import { completeRequest, completeVariation } from '../../execution/complete-request.ts';
import type { JobText } from '../../model/job.ts';
import { detailsOf, hasEnded } from '../../model/job.ts';
import { completeLimits } from '../../model/limits.ts';
import type { JobRequest } from '../../model/request.ts';
import { batchBody, jobBody, replayBody } from '../../model/request.ts';
import { MIB } from '../../model/size.ts';
import type { Tenant } from '../../model/tenant.ts';
import type { AwaitedJob } from '../../scheduling/jobs.ts';
import { answerWithJob, answerWithJobs } from '../job-answers.ts';
import { readScriptBody } from '../job-request.ts';
import { findJob, findTenant, noSuchJob } from '../lookup.ts';
import { type Answer, type Call, type Route, route } from '../route.ts';
import { formBody, jobQuery, waitQuery } from '../schemas/queries.ts';
import * as responses from '../schemas/responses.ts';

/** Jobs that end after a batch's answer holds this much come without their output. */
const MAX_BATCH_OUTPUT_BYTES = 32 * MIB;

/** Each replay of a replay can add one. */
const MAX_REPLAY_WARNINGS = 4;

const NOT_ENDED = 'With `wait=false`, or if the service shuts down first.';
const JOB_RESPONSES: Route['responses'] = {
  200: { description: 'The job, whatever became of the script.', json: responses.job },
  202: {
    description: `${NOT_ENDED} The job is stored, and \`Location\` names it.`,
    json: responses.job,
    headers: ['Location'],
  },
};

type Waitable = Call<{ wait?: boolean }>;

/** Nobody else knows the ids, so work whose caller has gone would be wasted. */
function cancelOnHangUp({ backend, reply }: Call, ids: string[]): void {
  const cancel = (): void => {
    if (reply.raw.headersSent) return;
    // Last first, so that cancelling one does not start the next.
    for (const id of ids.toReversed()) backend.jobs.cancel(id).catch(() => {});
  };
  if (reply.raw.destroyed) cancel();
  else reply.raw.on('close', cancel);
}

function answerWith(job: JobText): Answer {
  const answer = answerWithJob(job);
  if (hasEnded(job.status)) return answer;
  answer.status = 202;
  answer.headers = { location: `/v1/jobs/${job.id}` };
  return answer;
}

async function start(call: Waitable, tenant: Tenant, request: JobRequest): Promise<Answer> {
  const { jobs } = call.backend;
  if (tenant.maxJobsPerSecond !== null) await jobs.checkRate(tenant, 1);
  if (call.query.wait === false) return answerWith((await jobs.submit(tenant, request, [{}]))[0] as JobText);
  const { id, ended } = jobs.run(tenant, request);
  cancelOnHangUp(call, [id]);
  const job = await ended;
  if (job === null) throw noSuchJob(id);
  return answerWith(job);
}

/** It empties `awaited`, whose promises would keep the output that is left out. */
function waitForAll(call: Call, awaited: AwaitedJob[]): Promise<JobText[]> {
  let roomBytes = MAX_BATCH_OUTPUT_BYTES;
  cancelOnHangUp(
    call,
    awaited.map(({ id }) => id),
  );
  const waitFor = async ({ id, ended }: AwaitedJob): Promise<JobText> => {
    const job = await ended;
    if (job === null) throw noSuchJob(id);
    const bytes = job.output?.length ?? 0;
    if (bytes > roomBytes) return { ...job, output: null };
    roomBytes -= bytes;
    return job;
  };
  return Promise.all(awaited.splice(0).map(waitFor));
}

export const submitRoutes = [
  route({
    method: 'POST',
    path: '/v1/jobs',
    access: 'tenant',
    operationId: 'runJob',
    summary: 'Run a script',
    description:
      'A multipart form has the script in its part `source`, and a file in each other part. A body of any other type but JSON is the script itself. For both, the query has the language and the other options.',
    query: jobQuery,
    body: { json: jobBody, form: formBody, raw: "The script file's bytes." },
    responses: JOB_RESPONSES,
    async handle(call) {
      const body = await readScriptBody(call);
      const tenant = await findTenant(call, call.caller.tenant);
      return await start(call, tenant, completeRequest(call.node, tenant, body));
    },
  }),
  route({
    method: 'POST',
    path: '/v1/jobs/:id/replay',
    access: 'tenant',
    operationId: 'replayJob',
    summary: 'Run a job again, with the same request and seed',
    description: 'Each limit and debug option in the body replaces that one of the request.',
    query: waitQuery,
    body: { json: replayBody, optional: true },
    responses: JOB_RESPONSES,
    async handle(call) {
      const { backend, node } = call;
      const job = await findJob(call, 'without output');
      const { value: changes, warnings = [] } = await call.bodies.read('replay', call.request);
      const tenant = await findTenant(call, job.tenant);
      const request = await backend.jobs.request(job.id);
      if (request === null) throw noSuchJob(job.id);
      const language = node.languages.require(request.language);
      const limits = completeLimits({ ...request.limits, ...changes.limits }, language, tenant, node.memoryBudgetBytes);
      const { attempts, build = null } = detailsOf(job);
      // One that never ran has no allocations to differ from.
      const originalBuild = attempts === 0 || !hasEnded(job.status) ? undefined : build;
      const replay = { ...request, limits, debug: { ...request.debug, ...changes.debug }, originalBuild };
      if (warnings.length > 0)
        replay.warnings = [...warnings, ...(request.warnings ?? [])].slice(0, MAX_REPLAY_WARNINGS);
      return start(call, tenant, replay);
    },
  }),
  route({
    method: 'POST',
    path: '/v1/batches',
    access: 'tenant',
    operationId: 'runBatch',
    summary: 'Run one script on many inputs',
    description: 'All of the jobs are queued, or none. Each has the limits to itself.',
    query: waitQuery,
    body: { json: batchBody },
    responses: {
      200: { description: 'The jobs, in the order of `runs`.', json: responses.batch },
      202: { description: NOT_ENDED, json: responses.batch },
    },
    async handle(call) {
      const body = await call.bodies.read('batch', call.request);
      const tenant = await findTenant(call, call.caller.tenant);
      const variations = body.runs.map((run) => completeVariation(run, body.request.seed));
      const request = completeRequest(call.node, tenant, body.request);
      await call.backend.jobs.checkRate(tenant, variations.length);
      const jobs =
        call.query.wait === false
          ? await call.backend.jobs.submit(tenant, request, variations)
          : await waitForAll(call, await call.backend.jobs.runAll(tenant, request, variations));
      const status = jobs.every((job) => hasEnded(job.status)) ? 200 : 202;
      return { status, ...answerWithJobs(jobs) };
    },
  }),
];
