// The blocks that are still allocated.
import { z } from 'zod';
import { formatBlock } from '../../sandboxes/allocator/reports/text.ts';
import { count, sourceLine } from '../model/fields.ts';
import { streamText, textPieces } from '../support/streams.ts';
import { streamPprof } from './pprof.ts';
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
    pprof: (data, { id }) => ({
      headers: { 'content-disposition': `attachment; filename="${id}.pb.gz"` },
      body: streamPprof(data),
    }),
  },
});
