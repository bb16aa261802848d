// A route for each report on a job.
import { z } from 'zod';
import { openReports, UnreadableReports } from '../../../sandboxes/allocator/reports/open.ts';
import type { Dump, Reports, Rows } from '../../../sandboxes/allocator/types.ts';
import type { ReportPart } from '../../../workers/protocol.ts';
import type { JobText } from '../../model/job.ts';
import { Problem } from '../../model/problem.ts';
import { REPORTS } from '../../reports/index.ts';
import type { Report } from '../../reports/report.ts';
import { jsonPieces, streamText } from '../../support/streams.ts';
import { findJob } from '../lookup.ts';
import { type Answer, type Call, JSON_TYPE, type Route, route, TEXT_TYPE } from '../route.ts';

type Format = keyof NonNullable<Report['formats']>;

const FORMAT_TYPES: Record<Format, string> = { text: TEXT_TYPE, pprof: 'application/octet-stream' };

const NO_ROWS: Rows<never> = [] as unknown as Rows<never>;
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

/** A script that has not begun has allocated nothing, so its reports are empty rather than missing. */
async function readReports(call: Call, job: JobText, part: ReportPart): Promise<Reports & { heldBytes: number }> {
  const bytes = await call.backend.jobs.reports(job.id, part);
  if (bytes === null) {
    // It may also have been deleted just now.
    await findJob(call, 'without output');
    throw new Problem(
      'no_report',
      "The job's reports were lost with its worker. Its last figures are in its memory object.",
    );
  }
  if (bytes.length === 0) return { dump: NO_DUMP, trace: null, leaks: null, timeline: null, heldBytes: 0 };
  try {
    return { ...openReports(bytes), heldBytes: bytes.length };
  } catch (error) {
    throw error instanceof UnreadableReports ? new Problem('no_report', `${error.message}.`) : error;
  }
}

const formatsOf = (report: Report): Format[] => Object.keys(report.formats ?? {}) as Format[];

/** What the routes for a report have in common, whatever it is on. */
export function describeReport(
  report: Report,
): Pick<Route<{ format?: unknown }>, 'method' | 'access' | 'query' | 'responses'> {
  const formats = formatsOf(report);
  const formatField = formats.length > 0 && { format: z.enum(['json', ...formats]).optional() };
  const types = formats.map((format) => FORMAT_TYPES[format].replace(/;.*/, ''));
  return {
    method: 'GET',
    access: 'tenant',
    query: z.strictObject({ ...formatField, ...report.query?.shape }),
    responses: { 200: { description: report.answer, json: report.json, types, headers: report.headers } },
  };
}

/** `data` is what the report has read from `heldBytes` of the job or interpreter `id`. */
export function answerWithReport(report: Report, data: unknown, id: string, heldBytes: number, asked: unknown): Answer {
  const format = formatsOf(report).find((name) => name === asked);
  if (format !== undefined)
    return { type: FORMAT_TYPES[format], heldBytes, ...report.formats?.[format]?.(data, { id }) };
  const { fields, tables } = report.toJson(data);
  return { type: JSON_TYPE, heldBytes, body: streamText(jsonPieces(fields, tables)) };
}

function routeOf(report: Report): Route {
  return route({
    ...describeReport(report),
    path: `/v1/jobs/:id/${report.path}`,
    operationId: report.operationId,
    summary: report.summary,
    description: report.description,
    async handle(call) {
      const job = await findJob(call, 'without output');
      report.check?.(job);
      const { heldBytes, ...reports } = await readReports(call, job, report.part);
      const data = report.read(reports, job, call.query);
      if (data === null) throw new Problem('no_report', report.whyMissing?.(job) ?? 'The job has no such report.');
      return answerWithReport(report, data, job.id, heldBytes, call.query.format);
    },
  });
}

export const reportRoutes = Object.values(REPORTS).map(routeOf);
