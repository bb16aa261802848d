// The routes about memory: a job's figures and reports, and the sums over a tenant and the service.
import { z } from 'zod';
import { formatInfo } from '../../../sandboxes/allocator/reports/text.ts';
import type { MemoryInfo } from '../../../sandboxes/allocator/types.ts';
import { detailsOf, hasEnded } from '../../model/job.ts';
import { Problem } from '../../model/problem.ts';
import { findJob, findTenant, jobEnded } from '../lookup.ts';
import { type Answer, json, route, TEXT_TYPE } from '../route.ts';
import * as responses from '../schemas/responses.ts';
import { reportRoutes } from './reports.ts';

const TEXT = ['text/plain'];

export const formatQuery = z.strictObject({ format: z.enum(['json', 'text']).optional() });

export function answerWithInfo(info: MemoryInfo, format: string | undefined): Answer {
  return format === 'text' ? { type: TEXT_TYPE, body: formatInfo(info) } : json(info);
}

export const memoryRoutes = [
  route({
    method: 'GET',
    path: '/v1/jobs/:id/memory',
    access: 'tenant',
    operationId: 'getJobMemory',
    summary: "Read a job's memory figures",
    query: formatQuery,
    responses: {
      200: { description: 'As text, the six lines of `memory info`.', json: responses.memory, types: TEXT },
    },
    handle: async (call) => answerWithInfo(detailsOf(await findJob(call, 'without output')).memory, call.query.format),
  }),
  ...reportRoutes,
  route({
    method: 'POST',
    path: '/v1/jobs/:id/memory/validate',
    access: 'tenant',
    operationId: 'validateJob',
    summary: 'Check every guard of a running job now',
    description: 'A failure ends the job as `heap_corruption`. 409 if the job is not running.',
    responses: { 200: { description: 'The verdict, and how many blocks are live.', json: responses.validation } },
    async handle(call) {
      const { id } = await findJob(call, 'without output');
      const validation = await call.backend.jobs.validate(id);
      if (validation !== null) return json(validation);
      const job = await findJob(call, 'without output');
      throw hasEnded(job.status) ? jobEnded(job) : new Problem('job_not_started', `The job ${id} is still queued.`);
    },
  }),
  route({
    method: 'GET',
    path: '/v1/tenants/:id/memory',
    access: 'tenant',
    operationId: 'getTenantMemory',
    summary: "Read the memory figures over a tenant's jobs",
    query: formatQuery,
    responses: { 200: { description: 'Since the service started.', json: responses.load, types: TEXT } },
    async handle(call) {
      return answerWithInfo(await call.backend.jobs.load(await findTenant(call, call.params.id)), call.query.format);
    },
  }),
  route({
    method: 'GET',
    path: '/v1/memory',
    access: 'admin',
    operationId: 'getMemory',
    summary: 'Read the memory figures over all jobs',
    query: formatQuery,
    responses: { 200: { description: "With the service's own budget.", json: responses.load, types: TEXT } },
    handle: async ({ backend, query }) => answerWithInfo(await backend.jobs.load(null), query.format),
  }),
];
