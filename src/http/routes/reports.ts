// A route for each report on a job, and one for the diff of two.
import { z } from 'zod';
import { openReports, UnreadableReports } from '../../../sandboxes/allocator/reports/open.ts';
import type { Dump, Profile, Reports, Rows } from '../../../sandboxes/allocator/types.ts';
import type { ReportPart } from '../../../workers/protocol.ts';
import { hasEnded, type JobText } from '../../model/job.ts';
import { Problem, quote } from '../../model/problem.ts';
import { compareDumpsPolitely, diffPresentation } from '../../reports/diff.ts';
import { REPORTS } from '../../reports/index.ts';
import type { Format, Presentation, Report } from '../../reports/report.ts';
import { jsonPieces, streamText } from '../../support/streams.ts';
import { findJob } from '../lookup.ts';
import { type Answer, type Call, JSON_TYPE, type Route, route, TEXT_TYPE } from '../route.ts';

const FORMAT_TYPES: Record<Format, string> = {
  text: TEXT_TYPE,
  pprof: 'application/octet-stream',
  heapsnapshot: 'application/octet-stream',
};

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
const NO_PROFILE: Profile = {
  steps: 0,
  allocatedBytes: 0,
  allocations: 0,
  hasAllocations: false,
  truncated: false,
  lines: NO_ROWS,
  stacks: null,
};
/** A script that has not begun has allocated nothing, so its reports are empty rather than missing. */
const NOT_BEGUN: Reports = {
  dump: NO_DUMP,
  trace: null,
  leaks: null,
  timeline: null,
  profile: NO_PROFILE,
  holders: null,
  heapGraph: null,
};

/** Reports that are damaged, or of a later release, are missing. */
export function readFrom<Data>(bytes: Uint8Array, read: (reports: Reports) => Data): Data {
  try {
    return read(bytes.length === 0 ? NOT_BEGUN : openReports(bytes));
  } catch (error) {
    throw error instanceof UnreadableReports ? new Problem('no_report', `${error.message}.`) : error;
  }
}

const withId = (call: Call, id: string): Call => ({ ...call, params: { ...call.params, id } });

async function reportsOf(call: Call, { id }: JobText, part: ReportPart): Promise<Uint8Array> {
  const bytes = await call.backend.jobs.reports(id, part);
  if (bytes !== null) return bytes;
  // It may also have been deleted just now.
  await findJob(withId(call, id), 'without output');
  throw new Problem(
    'no_report',
    `The reports of the job ${id} were lost with its worker. Its last figures are in its memory object.`,
  );
}

const formatsOf = ({ formats }: Presentation): Format[] => Object.keys(formats ?? {}) as Format[];

/** `asked` is the query's `format`. */
export const formatOf = (asked: unknown): Format | undefined => (asked === 'json' ? undefined : (asked as Format));

export const partOf = ({ part, partByFormat }: Report, format: Format | undefined): ReportPart =>
  (format && partByFormat?.[format]) ?? part;

/** What the routes for a report have in common, whatever it is on. */
export function describeReport(
  report: Presentation & Pick<Report, 'query'>,
): Pick<Route<Record<string, unknown>>, 'method' | 'access' | 'query' | 'responses'> {
  const formats = formatsOf(report);
  const formatField = formats.length > 0 && { format: z.enum(['json', ...formats]).optional() };
  const types = [...new Set(formats.map((format) => FORMAT_TYPES[format].replace(/;.*/, '')))];
  return {
    method: 'GET',
    access: 'tenant',
    query: z.strictObject({ ...formatField, ...report.query?.shape }),
    responses: { 200: { description: report.answer, json: report.json, types, headers: report.headers } },
  };
}

/** `data` is what the report has read from `heldBytes` of the job or interpreter `id`. */
export function answerWithReport<Data>(
  report: Presentation<unknown, Data>,
  data: Data,
  id: string,
  heldBytes: number,
  format: Format | undefined,
): Answer {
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
      const query = { ...call.query, format: formatOf(call.query.format) };
      const job = await findJob(call, 'without output');
      report.check?.(job, query);
      const bytes = await reportsOf(call, job, partOf(report, query.format));
      const data = readFrom(bytes, (reports) => report.read(reports, job, query));
      if (data === null) {
        throw new Problem('no_report', report.whyMissing?.(job, query) ?? 'The job has no such report.');
      }
      return answerWithReport(report, data, job.id, bytes.length, query.format);
    },
  });
}

async function dumpToCompare(call: Call, job: JobText): Promise<Dump> {
  const bytes = await reportsOf(call, job, 'dump');
  if (bytes.length === 0 && !hasEnded(job.status)) {
    throw new Problem('job_not_started', `The job ${job.id} is still queued, so it has no dump to compare.`);
  }
  const dump = bytes.length === 0 ? null : readFrom(bytes, (reports) => reports.dump);
  if (dump === null)
    throw new Problem('no_report', `The job ${job.id} has no dump to compare: its script never began.`);
  return dump;
}

/** About what a site of a diff takes as an object. */
const DIFF_SITE_BYTES = 80;
const FROM_HINT = 'must be the id of the job to compare with';

const diffRoute = route({
  ...describeReport({
    ...(diffPresentation as Presentation),
    query: z.object({
      from: z.string(FROM_HINT).min(1, FROM_HINT).describe('Another job of the same tenant.'),
    }),
  }),
  path: '/v1/jobs/:id/memory/diff',
  operationId: 'getJobDiff',
  summary: "Compare a job's dump with another's",
  description: "This job's dump less that of `from`, by site. Either may be running; 409 if one is still queued.",
  async handle(call) {
    const job = await findJob(call, 'without output');
    const from = await findJob(withId(call, call.query.from as string), 'without output');
    if (from.tenant !== job.tenant) {
      throw new Problem('invalid_request', `from must be a job of the tenant ${quote(job.tenant)}, as ${job.id} is.`);
    }
    const before = await dumpToCompare(call, from);
    const diff = await compareDumpsPolitely(await dumpToCompare(call, job), before);
    const heldBytes = DIFF_SITE_BYTES * diff.sites.length;
    return answerWithReport(diffPresentation, diff, job.id, heldBytes, formatOf(call.query.format));
  },
});

export const reportRoutes = [...Object.values(REPORTS).map(routeOf), diffRoute];
