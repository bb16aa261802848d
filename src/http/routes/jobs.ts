// The routes that read and steer jobs.
import { z } from 'zod';
import { liveDebug } from '../../model/debug.ts';
import { flagText, tenantId, wholeNumberText } from '../../model/fields.ts';
import { JOB_ID } from '../../model/ids.ts';
import { detailsJson, detailsOf, hasEnded, isAtCall, JOB_STATUSES, type JobText } from '../../model/job.ts';
import { jobBody, jobRequestJson } from '../../model/request.ts';
import { scriptBody } from '../../model/script-request.ts';
import { answerWithJob, answerWithJobs } from '../job-answers.ts';
import { findJob, findTenant, jobEnded, noSuchJob, watchJob } from '../lookup.ts';
import { JSON_TYPE, NO_CONTENT, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';

const DEFAULT_PAGE_JOBS = 50;
const MAX_PAGE_JOBS = 1000;

function withWarnings(job: JobText, warnings: string[]): JobText {
  const details = detailsOf(job);
  return { ...job, detailsJson: detailsJson({ ...details, warnings: [...warnings, ...details.warnings] }) };
}

export const jobRoutes = [
  route({
    method: 'GET',
    path: '/v1/jobs',
    access: 'tenant',
    operationId: 'listJobs',
    summary: 'List jobs, newest first',
    description: "The admin key sees every tenant's. Output above 16 KiB is left out, with `outputOmitted`.",
    query: z.strictObject({
      status: z.enum(JOB_STATUSES).optional(),
      tenant: tenantId.optional(),
      limit: wholeNumberText(1, MAX_PAGE_JOBS).optional().describe('50, up to 1,000.'),
      cursor: z
        .string()
        .trim()
        .toLowerCase()
        .regex(JOB_ID, 'must be the "next" of a page')
        .optional()
        .describe('The `next` of a page.'),
    }),
    responses: { 200: { description: 'A page of jobs.', json: responses.jobPage } },
    async handle(call) {
      const { caller, query } = call;
      const { status = null, cursor = null, limit = DEFAULT_PAGE_JOBS } = query;
      const everyone = caller.admin && query.tenant === undefined;
      const tenant = everyone ? null : (await findTenant(call, query.tenant ?? caller.tenant)).id;
      const { jobs, next } = await call.backend.jobs.list({ tenant, status, cursor, limit });
      return answerWithJobs(jobs, next);
    },
  }),
  route({
    method: 'GET',
    path: '/v1/jobs/:id',
    access: 'tenant',
    operationId: 'getJob',
    summary: 'Read a job',
    query: z.strictObject({
      wait: flagText.optional().describe('`true` answers when the job has ended, or makes a call.'),
    }),
    responses: {
      200: { description: 'The job.', json: responses.job },
      202: { description: 'With `wait=true`: the job, which has a `call` to be answered.', json: responses.job },
    },
    async handle(call) {
      const job = await findJob(call, 'whole');
      if (!call.query.wait || hasEnded(job.status)) return answerWithJob(job);
      const later = await watchJob(call, job);
      return { ...answerWithJob(later), status: isAtCall(later) ? 202 : 200 };
    },
  }),
  route({
    method: 'DELETE',
    path: '/v1/jobs/:id',
    access: 'tenant',
    operationId: 'deleteJob',
    summary: 'Remove a job with its request and reports',
    description: 'One that has not ended is cancelled first.',
    responses: { 204: { description: 'It is gone.' } },
    async handle(call) {
      await call.backend.jobs.remove((await findJob(call, 'without output')).id);
      return NO_CONTENT;
    },
  }),
  route({
    method: 'GET',
    path: '/v1/jobs/:id/request',
    access: 'tenant',
    operationId: 'getJobRequest',
    summary: "Read a job's script, input and options",
    responses: {
      200: {
        description: "A request for the same job, with its seed. A setup job's is the body that stores a script.",
        json: z.union([jobBody, scriptBody]),
      },
    },
    async handle(call) {
      const { id } = await findJob(call, 'without output');
      const request = await call.backend.jobs.request(id);
      if (request === null) throw noSuchJob(id);
      return { type: JSON_TYPE, body: jobRequestJson(request) };
    },
  }),
  route({
    method: 'POST',
    path: '/v1/jobs/:id/cancel',
    access: 'tenant',
    operationId: 'cancelJob',
    summary: 'Stop a queued or running job',
    description: '409 if it has ended, or ends by itself first.',
    responses: { 200: { description: 'The job, now `cancelled`.', json: responses.job } },
    async handle(call) {
      const job = await findJob(call, 'without output');
      if (!(await call.backend.jobs.cancel(job.id))) throw jobEnded(job);
      return answerWithJob(await findJob(call, 'whole'));
    },
  }),
  route({
    method: 'PATCH',
    path: '/v1/jobs/:id/debug',
    access: 'tenant',
    operationId: 'configureJob',
    summary: 'Change the live options of a queued or running job',
    description: '409 if it has ended, or ends before the change reaches it.',
    body: { json: liveDebug },
    responses: { 200: { description: 'The job, with the change in force.', json: responses.job } },
    async handle(call) {
      const job = await findJob(call, 'without output');
      const { value: options, warnings } = await call.bodies.read('liveDebug', call.request);
      if (!(await call.backend.jobs.configure(job.id, options))) throw jobEnded(job);
      const changed = await findJob(call, 'whole');
      return answerWithJob(warnings === undefined ? changed : withWarnings(changed, warnings));
    },
  }),
];
