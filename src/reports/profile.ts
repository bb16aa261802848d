// Where the steps went, and what each line allocated.
import { z } from 'zod';
import type { Cost, LineCost, Profile } from '../../sandboxes/allocator/types.ts';
import { count, sourceLine } from '../model/fields.ts';
import { streamText } from '../support/streams.ts';
import { grouped, rowText, share } from './columns.ts';
import { lineFrame, type PprofSample, renderPprof } from './pprof.ts';
import { frames, report } from './report.ts';

const costFields = { steps: count, allocatedBytes: count, allocations: count };

export const profile = z
  .strictObject({
    ...costFields,
    hasAllocations: z.boolean().describe('The job ran with `debug.profile`. If not, bytes and allocations are all 0.'),
    truncated: z.boolean().describe('Some lines were counted as line 0, or some call stacks cut short or not kept.'),
    lines: z.array(z.strictObject({ ...sourceLine, ...costFields })).describe('The most steps first.'),
    stacks: z
      .array(z.strictObject({ ...sourceLine, ...costFields, stack: frames }))
      .optional()
      .describe('With `debug.profile` and `debug.stacks`: the same costs by call stack, innermost frame first.'),
  })
  .meta({ id: 'Profile' });

type Lines = Cost & Pick<Profile, 'hasAllocations'> & { lines: Iterable<LineCost> & { length: number } };

/** A table of the first `maxLines`, the sum of the others, and the sum of all. */
export function* formatProfile({ lines, hasAllocations, ...all }: Lines, maxLines = Infinity): Generator<string> {
  const cellsOf = ({ steps, allocatedBytes, allocations }: Cost, where: string): string[] => [
    ...[grouped(steps), share(steps, all.steps)],
    ...(hasAllocations ? [grouped(allocatedBytes), grouped(allocations)] : []),
    where,
  ];
  const titles = ['steps', 'share', ...(hasAllocations ? ['allocated', 'allocations'] : [])];
  const last = cellsOf(all, '(all)');
  const widths = titles.map((title, column) => Math.max(title.length, last[column]?.length ?? 0));
  yield rowText([...titles, 'line'], widths);
  const rest: Cost = { steps: all.steps, allocatedBytes: all.allocatedBytes, allocations: all.allocations };
  let shown = 0;
  for (const cost of lines) {
    if (shown++ === maxLines) {
      yield rowText(cellsOf(rest, `(${grouped(lines.length - maxLines)} more)`), widths);
      break;
    }
    yield rowText(cellsOf(cost, `${cost.file}:${cost.line}`), widths);
    rest.steps -= cost.steps;
    rest.allocatedBytes -= cost.allocatedBytes;
    rest.allocations -= cost.allocations;
  }
  yield rowText(last, widths);
}

function* samplesOf({ lines, stacks }: Profile): Generator<PprofSample> {
  const costs: Iterable<LineCost & Partial<Pick<PprofSample, 'stack'>>> = stacks ?? lines;
  for (const { stack, steps, allocations, allocatedBytes, ...line } of costs) {
    yield { stack: stack?.length ? stack : [lineFrame(line)], values: [steps, allocations, allocatedBytes] };
  }
}

export const profileReport = report({
  path: 'profile',
  operationId: 'getJobProfile',
  summary: 'Read where the steps went, and what each line allocated',
  description: 'Every job has its steps by line, sampled. `debug.profile` adds allocations, freed or not.',
  answer: 'As pprof, a gzipped profile of `steps`, `alloc_objects` and `alloc_space`.',
  json: profile,
  headers: ['Guardzone-Truncated', 'Content-Disposition'],
  part: 'profile',
  read: (reports) => reports.profile,
  whyMissing: () => 'The job was stored by a release that kept no profiles. Replay it to get one.',
  toJson: ({ lines, stacks, ...fields }) => ({ fields, tables: { lines, ...(stacks && { stacks }) } }),
  formats: {
    text: (data) => ({
      headers: { 'guardzone-truncated': String(data.truncated) },
      body: streamText(formatProfile(data)),
    }),
    pprof: (data, { id }) => renderPprof(`${id}.profile`, 'profile', samplesOf(data)),
  },
});
