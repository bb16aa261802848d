// Allocations and frees, a page at a time.
import { z } from 'zod';
import { formatTraceEvent } from '../../sandboxes/allocator/reports/text.ts';
import { MAX_TRACE_EVENTS, type Rows } from '../../sandboxes/allocator/types.ts';
import { count, sourceLine, wholeNumberText } from '../model/fields.ts';
import { hasEnded } from '../model/job.ts';
import { streamText, textPieces } from '../support/streams.ts';
import { report } from './report.ts';

export const trace = z
  .strictObject({
    next: count.nullable().describe('The `after` that gives the events to come; null when none can.'),
    dropped: count.describe('How many of the oldest events were not kept.'),
    events: z.array(
      z.strictObject({ op: z.enum(['ckalloc', 'ckfree']), serial: count, address: count, size: count, ...sourceLine }),
    ),
  })
  .meta({ id: 'Trace' });

function* slice<Row>(rows: Rows<Row>, start: number, end: number): Generator<Row> {
  for (let index = start; index < end; index++) yield rows.at(index);
}

export const traceReport = report({
  path: 'memory/trace',
  operationId: 'getJobTrace',
  summary: 'Read the trace of allocations and frees',
  answer: 'Oldest first. As text, `next` and `dropped` are in `Guardzone-Next` and `Guardzone-Dropped`.',
  json: trace,
  headers: ['Guardzone-Next', 'Guardzone-Dropped'],
  query: z.object({
    after: wholeNumberText(0, Number.MAX_SAFE_INTEGER).optional().describe('The `next` of an earlier answer.'),
    limit: wholeNumberText(1, MAX_TRACE_EVENTS).optional().describe('All that were kept: 100,000.'),
  }),
  part: 'trace',
  read({ trace: kept }, job, { after = 0, limit = MAX_TRACE_EVENTS }) {
    const [length, dropped] = [kept?.events.length ?? 0, kept?.dropped ?? 0];
    const start = Math.min(Math.max(after - dropped, 0), length);
    const end = Math.min(start + limit, length);
    const next = hasEnded(job.status) && end === length ? null : dropped + end;
    return { next, dropped, events: kept === null ? [] : slice(kept.events, start, end) };
  },
  toJson: ({ events, ...fields }) => ({ fields, tables: { events } }),
  formats: {
    text: ({ next, dropped, events }) => ({
      headers: { 'guardzone-dropped': dropped, ...(next !== null && { 'guardzone-next': next }) },
      body: streamText(textPieces(events, formatTraceEvent)),
    }),
  },
});
