// The blocks that are still allocated.
import { z } from 'zod';
import { formatBlock } from '../../sandboxes/allocator/reports/text.ts';
import type { Frame, Site, StackUsage, Usage } from '../../sandboxes/allocator/types.ts';
import { count, sourceLine } from '../model/fields.ts';
import { streamText, textPieces } from '../support/streams.ts';
import { lineFrame, type PprofSample, renderPprof } from './pprof.ts';
import { blockFields, report, usageFields } from './report.ts';

export const dump = z
  .strictObject({
    currentBytes: count,
    currentPackets: count,
    baseline: z.strictObject(usageFields).describe("What is left of the interpreter's start-up."),
    truncated: z.boolean().describe('Blocks beyond `debug.dumpBlocks` were left out.'),
    stacksTruncated: z.boolean().describe('Some call stacks were cut short or not kept.'),
    sites: z.array(z.strictObject({ ...sourceLine, kind: z.string(), ...usageFields })),
    blocks: z.array(z.strictObject(blockFields)),
  })
  .meta({ id: 'Dump' });

const BASELINE: Frame = { function: '(interpreter start-up)', file: '', line: 0 };
const NO_STACK: Frame = { function: '(no stack)', file: '', line: 0 };

export function* heapSamples(baseline: Usage, usages: Iterable<Site | StackUsage>): Generator<PprofSample> {
  const valuesOf = ({ packets, bytes }: Usage): number[] => [packets, bytes];
  if (baseline.bytes !== 0) yield { stack: [BASELINE], values: valuesOf(baseline), kind: 'baseline' };
  for (const usage of usages) {
    const stack = 'stack' in usage ? usage.stack : [lineFrame(usage)];
    yield { stack: stack.length > 0 ? stack : [NO_STACK], values: valuesOf(usage), kind: usage.kind };
  }
}

export const dumpReport = report({
  path: 'memory/active',
  operationId: 'getJobDump',
  summary: 'Dump the blocks that are still allocated',
  description: 'Of a running job as it is now, and of any other where its script ended.',
  answer: 'As text, `Guardzone-Truncated` says if blocks were left out. As pprof, a gzipped heap profile.',
  json: dump,
  headers: ['Guardzone-Truncated', 'Content-Disposition'],
  part: 'dump',
  read: (reports) => reports.dump,
  whyMissing: () => "The job's heap could not be dumped.",
  toJson: ({ sites, blocks, stacks: _, ...fields }) => ({ fields, tables: { sites, blocks } }),
  formats: {
    text: ({ blocks, truncated }) => ({
      headers: { 'guardzone-truncated': String(truncated) },
      body: streamText(textPieces(blocks, formatBlock)),
    }),
    pprof: ({ baseline, sites, stacks }, { id }) =>
      renderPprof(id, 'heap', heapSamples(baseline, stacks.length > 0 ? stacks : sites)),
  },
});
