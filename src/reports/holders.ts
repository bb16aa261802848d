// Who holds the memory.
import { z } from 'zod';
import { plain } from '../../sandboxes/allocator/reports/text.ts';
import { openGraph, openHolders, type PackedGraph } from '../../sandboxes/graph/packed.ts';
import type { Holder, Holders } from '../../sandboxes/graph/types.ts';
import { count, sourceLine } from '../model/fields.ts';
import { detailsOf, hasEnded, type JobText } from '../model/job.ts';
import { streamText } from '../support/streams.ts';
import { alignedLines, grouped, share } from './columns.ts';
import { heapSnapshotPieces } from './heap-snapshot.ts';
import { type Asked, report, usageFields } from './report.ts';

const holder: z.ZodType<Holder> = z
  .strictObject({
    path: z.string().describe('The shortest, as the script would write it. Like elements are `[*]`, or `(*)` in Tcl.'),
    kind: z.string(),
    ...sourceLine,
    retainedBytes: count.describe('What would be freed without it.'),
    objects: count,
    through: z
      .string()
      .nullable()
      .describe('The path below it at which most of those bytes lie, unless they are its own.'),
    alsoHeldBy: z
      .string()
      .nullable()
      .describe('Something else that refers to it. It is looked for only at the top level.'),
    get holds() {
      return z.array(holder).describe('The largest holders inside it.');
    },
  })
  .meta({ id: 'Holder' });

export const holders = z
  .strictObject({
    explanation: z.string().describe('One sentence, with its paths between backticks.'),
    currentBytes: count,
    garbageBytes: count.describe('What nothing holds.'),
    refusedBytes: count.describe('The request that ended the job with `memory_limit`, or 0.'),
    truncated: z.boolean().describe('The walk met a bound, so holders may hold more than they are said to.'),
    holders: z.array(holder).describe('Largest first. None is inside another.'),
    sites: z
      .array(z.strictObject({ ...sourceLine, kind: z.string(), ...usageFields, path: z.string().nullable() }))
      .describe("The dump's largest sites, each with the path that holds most of it, or null if it is all garbage."),
  })
  .meta({ id: 'Holders' });

/** One sentence, with its paths between backticks. */
export function explainHolders(found: Holders): string {
  const { currentBytes, garbageBytes, refusedBytes, truncated } = found;
  const [first] = found.holders;
  if (first === undefined) return truncated ? 'The heap could not be walked within its bounds.' : 'Nothing is held.';
  const percent = (bytes: number): string => {
    const whole = Math.floor((100 * bytes) / currentBytes);
    return whole === 0 && !truncated ? 'under 1%' : `${whole}%`;
  };
  const clauses = [
    refusedBytes > 2 * currentBytes &&
      `One request for ${grouped(refusedBytes)} bytes did not fit; of the ${grouped(currentBytes)} in use, `,
    garbageBytes > first.retainedBytes && `${percent(garbageBytes)} is garbage, and `,
    `\`${first.path}\` holds ${truncated ? 'at least ' : ''}${percent(first.retainedBytes)}`,
    first.through !== null && `, through \`${first.through}\``,
    first.alsoHeldBy !== null && `; \`${first.alsoHeldBy}\` refers to it too`,
  ];
  return plain(`${clauses.filter((clause) => clause !== false).join('')}.`);
}

/** The sentence, then a table of holders as a tree, and one of sites, each of at most `maxRows`. */
export function formatHolders(found: Holders, maxRows = Infinity): string[] {
  const { currentBytes, garbageBytes, truncated } = found;
  const figures = (bytes: number): string[] => [grouped(bytes), share(bytes, currentBytes)];
  const rowsOf = (each: Holder, depth: number): string[][] => [
    [
      ...figures(each.retainedBytes),
      grouped(each.objects),
      each.kind,
      `${each.file}:${each.line}`,
      '  '.repeat(depth) + each.path + (each.alsoHeldBy === null ? '' : `  (also held by ${each.alsoHeldBy})`),
    ],
    ...each.holds.flatMap((inner) => rowsOf(inner, depth + 1)),
  ];
  const holderRows = found.holders.flatMap((each) => rowsOf(each, 0)).slice(0, maxRows);
  if (garbageBytes > 0) holderRows.push([...figures(garbageBytes), '', '', '', '(garbage)']);
  const siteRows = found.sites
    .slice(0, maxRows)
    .map(({ bytes, packets, kind, file, line, path }) => [
      ...figures(bytes),
      ...[grouped(packets), kind, `${file}:${line}`, path ?? (truncated ? '(not reached)' : '(garbage)')],
    ]);
  return [
    `${explainHolders(found)}\n\n`,
    ...alignedLines([['retained', 'share', 'objects', 'kind', 'made at', 'holder'], ...holderRows], 3),
    '\n',
    ...alignedLines([['bytes', 'share', 'packets', 'kind', 'site', 'held by'], ...siteRows], 3),
  ];
}

function whyMissing(job: JobText, { format }: Asked): string {
  if (job.language === 'lua5.3') return 'lua5.3 cannot say who holds its memory. lua5.4 can.';
  if (job.status === 'queued') return 'The job has not begun.';
  if (!hasEnded(job.status) || detailsOf(job).debug.holders) {
    return `The job's script had not begun${format === 'heapsnapshot' ? ', or its heap was too large for a snapshot' : ''}.`;
  }
  const kept =
    format === 'heapsnapshot' ? 'A heap snapshot is kept only' : 'Holders are kept only at a memory limit, or';
  return `${kept} with debug.holders. Replay the job with {"debug":{"holders":true}}.`;
}

export const holdersReport = report<z.infer<typeof holders>, Holders | PackedGraph, object>({
  path: 'memory/holders',
  operationId: 'getJobHolders',
  summary: 'Read who holds the memory',
  description:
    'Of a running job as it is now, and of one that ended with `memory_limit` or had `debug.holders`. `heapsnapshot` needs that option or a running job. `lua5.3` has none.',
  answer: "As text, it opens with one sentence that explains the memory. `heapsnapshot` opens in Chrome's DevTools.",
  json: holders,
  headers: ['Guardzone-Truncated', 'Content-Disposition'],
  part: 'holders',
  partByFormat: { heapsnapshot: 'heapGraph' },
  read(reports, _, { format }) {
    if (format === 'heapsnapshot') return reports.heapGraph && openGraph(reports.heapGraph);
    return reports.holders && openHolders(reports.holders);
  },
  whyMissing,
  toJson(data) {
    const { holders, sites, ...fields } = data as Holders;
    return { fields: { explanation: explainHolders(data as Holders), ...fields }, tables: { holders, sites } };
  },
  formats: {
    text: (data) => ({
      headers: { 'guardzone-truncated': String(data.truncated) },
      body: streamText(formatHolders(data as Holders)),
    }),
    heapsnapshot: (data, { id }) => ({
      headers: {
        'guardzone-truncated': String(data.truncated),
        'content-disposition': `attachment; filename="${id}.heapsnapshot"`,
      },
      body: streamText(heapSnapshotPieces(data as PackedGraph)),
    }),
  },
});
