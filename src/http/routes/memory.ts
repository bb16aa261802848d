// The routes about memory: a job's figures and reports, and the sums over a tenant and the service.
import { z } from 'zod';
import { openReports, UnreadableReports } from '../../../sandboxes/allocator/reports/open.ts';
import * as text from '../../../sandboxes/allocator/reports/text.ts';
import type { Dump, MemoryInfo, Reports, Rows, Trace } from '../../../sandboxes/allocator/types.ts';
import { MAX_TRACE_EVENTS } from '../../../sandboxes/allocator/types.ts';
import type { ReportPart } from '../../../workers/protocol.ts';
import { detailsOf, hasEnded } from '../../jobs/record.ts';
import type { Job } from '../../jobs/types.ts';
import { Problem } from '../../problem.ts';
import { findJob, findTenant, jobEnded } from '../lookup.ts';
import { streamPprof } from '../pprof.ts';
import { type Answer, type Call, JSON_TYPE, json, route, TEXT_TYPE } from '../route.ts';
import { wholeNumberText } from '../schemas/fields.ts';
import * as responses from '../schemas/responses.ts';
import { jsonPieces, streamText, textPieces } from '../stream.ts';

const PPROF_TYPE = 'application/octet-stream';
const TEXT = ['text/plain'];

const formatQuery = z.strictObject({ format: z.enum(['json', 'text']).optional() });

const NO_ROWS: Rows<never> = [] as unknown as Rows<never>;
const NO_TRACE: Trace = { events: NO_ROWS, dropped: 0 };
const NO_DUMP: Dump = {
  currentBytes: 0,
  currentPackets: 0,
  baseline: { bytes: 0, packets: 0 },
  sites: NO_ROWS,
  blocks: NO_ROWS,
  stacks: NO_ROWS,
  truncated: false,
  stacksTruncated: false,
};

function answerWithInfo(info: MemoryInfo, format: string | undefined): Answer {
  return format === 'text' ? { type: TEXT_TYPE, body: text.formatInfo(info) } : json(info);
}

/** A script that has not begun has allocated nothing, so its reports are empty rather than missing. */
async function readReports(call: Call, job: Job, part: ReportPart): Promise<Reports & { heldBytes: number }> {
  const bytes = await call.backend.jobs.reports(job.id, part);
  if (bytes === null) {
    // It may also have been deleted just now.
    await findJob(call, 'without output');
    throw new Problem(
      'no_report',
      "The job's reports were lost with its worker. Its last figures are in its memory object.",
    );
  }
  if (bytes.length === 0) return { dump: NO_DUMP, trace: NO_TRACE, leaks: null, timeline: [], heldBytes: 0 };
  try {
    return { ...openReports(bytes), heldBytes: bytes.length };
  } catch (error) {
    throw error instanceof UnreadableReports ? new Problem('no_report', `${error.message}.`) : error;
  }
}

function* slice<Row>(rows: Rows<Row>, start: number, end: number): Generator<Row> {
  for (let index = start; index < end; index++) yield rows.at(index);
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
  route({
    method: 'GET',
    path: '/v1/jobs/:id/memory/active',
    access: 'tenant',
    operationId: 'getJobDump',
    summary: 'Dump the blocks that are still allocated',
    description: 'Of a running job as it is now, and of any other where its script ended.',
    query: z.strictObject({ format: z.enum(['json', 'text', 'pprof']).optional() }),
    responses: {
      200: {
        description: 'As text, `Guardzone-Truncated` says if blocks were left out. As pprof, a gzipped heap profile.',
        json: responses.dump,
        types: [...TEXT, PPROF_TYPE],
      },
    },
    async handle(call) {
      const job = await findJob(call, 'without output');
      const { dump, heldBytes } = await readReports(call, job, 'dump');
      if (dump === null) throw new Problem('no_report', "The job's heap could not be dumped.");
      if (call.query.format === 'pprof') {
        const headers = { 'content-disposition': `attachment; filename="${job.id}.pb.gz"` };
        return { type: PPROF_TYPE, headers, heldBytes, body: streamPprof(dump) };
      }
      const { sites, blocks, stacks: _, ...fields } = dump;
      if (call.query.format !== 'text') {
        return { type: JSON_TYPE, heldBytes, body: streamText(jsonPieces(fields, { sites, blocks })) };
      }
      const headers = { 'guardzone-truncated': String(dump.truncated) };
      return { type: TEXT_TYPE, headers, heldBytes, body: streamText(textPieces(blocks, text.formatBlock)) };
    },
  }),
  route({
    method: 'GET',
    path: '/v1/jobs/:id/memory/trace',
    access: 'tenant',
    operationId: 'getJobTrace',
    summary: 'Read the trace of allocations and frees',
    query: formatQuery.extend({
      after: wholeNumberText(0, Number.MAX_SAFE_INTEGER).optional().describe('The `next` of an earlier answer.'),
      limit: wholeNumberText(1, MAX_TRACE_EVENTS).optional().describe('All that were kept: 100,000.'),
    }),
    responses: {
      200: {
        description: 'Oldest first. As text, `next` and `dropped` are in `Guardzone-Next` and `Guardzone-Dropped`.',
        json: responses.trace,
        types: TEXT,
      },
    },
    async handle(call) {
      const { after = 0, limit = MAX_TRACE_EVENTS, format } = call.query;
      const job = await findJob(call, 'without output');
      const { trace, heldBytes } = await readReports(call, job, 'trace');
      const { events: kept, dropped } = trace ?? NO_TRACE;
      const start = Math.min(Math.max(after - dropped, 0), kept.length);
      const end = Math.min(start + limit, kept.length);
      const next = hasEnded(job.status) && end === kept.length ? null : dropped + end;
      const events = slice(kept, start, end);
      if (format !== 'text') {
        return { type: JSON_TYPE, heldBytes, body: streamText(jsonPieces({ next, dropped }, { events })) };
      }
      const headers = { 'guardzone-dropped': dropped, ...(next !== null && { 'guardzone-next': next }) };
      return { type: TEXT_TYPE, headers, heldBytes, body: streamText(textPieces(events, text.formatTraceEvent)) };
    },
  }),
  route({
    method: 'GET',
    path: '/v1/jobs/:id/memory/leaks',
    access: 'tenant',
    operationId: 'getJobLeaks',
    summary: 'Read what was never freed',
    description: 'For a job that ran with `debug.leaks`. 409 until it has ended.',
    query: formatQuery,
    responses: { 200: { description: "As text, in MEMWATCH's format.", json: responses.leaks, types: TEXT } },
    async handle(call) {
      const job = await findJob(call, 'without output');
      if (!detailsOf(job).debug.leaks) {
        throw new Problem('no_report', 'The job did not ask for debug.leaks. Replay it with {"debug":{"leaks":true}}.');
      }
      if (!hasEnded(job.status)) throw new Problem('job_not_ended', 'Leaks are known only when the job has ended.');
      const { leaks, heldBytes } = await readReports(call, job, 'dump');
      if (leaks === null) {
        const reason = `The job ended as ${job.status}, and its interpreter could not be closed to look for leaks.`;
        throw new Problem('no_report', `${reason} Its dump shows what it held.`);
      }
      const { unfreed, ...fields } = leaks;
      if (call.query.format !== 'text') {
        return { type: JSON_TYPE, heldBytes, body: streamText(jsonPieces(fields, { unfreed })) };
      }
      const body = streamText(textPieces(unfreed, text.formatLeak, text.formatLeakTotals(leaks)));
      return { type: TEXT_TYPE, headers: { 'guardzone-truncated': String(leaks.truncated) }, heldBytes, body };
    },
  }),
  route({
    method: 'GET',
    path: '/v1/jobs/:id/memory/timeline',
    access: 'tenant',
    operationId: 'getJobTimeline',
    summary: 'Read memory over time',
    responses: { 200: { description: 'At most 500 samples, the peak among them.', json: responses.timeline } },
    async handle(call) {
      const { timeline } = await readReports(call, await findJob(call, 'without output'), 'timeline');
      return json({ samples: timeline ?? [] });
    },
  }),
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
