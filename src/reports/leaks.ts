// What was never freed, once the interpreter has been closed.
import { z } from 'zod';
import { formatLeak, formatLeakTotals } from '../../sandboxes/allocator/reports/text.ts';
import { count } from '../model/fields.ts';
import { detailsOf, hasEnded } from '../model/job.ts';
import { Problem } from '../model/problem.ts';
import { streamText, textPieces } from '../support/streams.ts';
import { blockFields, report } from './report.ts';

export const leaks = z
  .strictObject({
    allocations: count,
    largestBytes: count,
    totalBytes: count,
    unfreedBytes: count,
    truncated: z.boolean().describe('Blocks beyond `debug.dumpBlocks` were left out.'),
    unfreed: z.array(
      z.strictObject({ ...blockFields, firstBytes: z.string().describe('At most 16, in hexadecimal.') }),
    ),
  })
  .meta({ id: 'Leaks' });

export const leaksReport = report({
  path: 'memory/leaks',
  operationId: 'getJobLeaks',
  summary: 'Read what was never freed',
  description: 'For a job that ran with `debug.leaks`. 409 until it has ended.',
  answer: "As text, in MEMWATCH's format.",
  json: leaks,
  headers: ['Guardzone-Truncated'],
  part: 'dump',
  check(job) {
    if (!detailsOf(job).debug.leaks) {
      throw new Problem('no_report', 'The job did not ask for debug.leaks. Replay it with {"debug":{"leaks":true}}.');
    }
    if (!hasEnded(job.status)) throw new Problem('job_not_ended', 'Leaks are known only when the job has ended.');
  },
  read: (reports) => reports.leaks,
  whyMissing: ({ status }) =>
    `The job ended as ${status}, and its interpreter could not be closed to look for leaks. Its dump shows what it held.`,
  toJson: ({ unfreed, ...fields }) => ({ fields, tables: { unfreed } }),
  formats: {
    text: (data) => ({
      headers: { 'guardzone-truncated': String(data.truncated) },
      body: streamText(textPieces(data.unfreed, formatLeak, formatLeakTotals(data))),
    }),
  },
});
