// What the service answers. Responses are written by hand for speed, and the tests hold them to these schemas.
import { z } from 'zod';
import { JOB_STATUSES } from '../../jobs/types.ts';
import { contents } from '../../model/files.ts';
import { PROBLEMS } from '../../problem.ts';
import { debugOptions, liveDebug } from './requests.ts';

const count = z.number().meta({ type: 'integer', minimum: 0 });
const time = z.string().meta({ format: 'date-time' });
const sourceLine = { file: z.string(), line: count.describe('0 is work outside any line, such as compiling.') };
const usage = { bytes: count, packets: count };

const memoryInfo = {
  totalMallocs: count,
  totalFrees: count,
  currentPackets: count,
  currentBytes: count,
  maximumPackets: count,
  maximumBytes: count,
};

export const memory = z
  .strictObject({ ...memoryInfo, refusals: count, baselineBytes: count, footprintBytes: count })
  .meta({ id: 'Memory' });

export const load = z
  .strictObject({ ...memoryInfo, budgetBytes: count, reservedBytes: count, runningJobs: count, queuedJobs: count })
  .meta({ id: 'Load' });

export const job = z
  .strictObject({
    id: z.string(),
    tenant: z.string(),
    language: z.string(),
    status: z.enum(JOB_STATUSES),
    result: z.unknown().describe('Any JSON value. It may hold 64-bit integers.'),
    stdout: z.string(),
    stderr: z.string(),
    stdoutBase64: z.string().optional().describe('The exact bytes, if they are not UTF-8.'),
    stderrBase64: z.string().optional().describe('The exact bytes, if they are not UTF-8.'),
    files: z
      .record(z.string(), contents)
      .optional()
      .describe('With `returnFiles`: the written files that match, as text if they are UTF-8.'),
    outputOmitted: z.literal(true).optional().describe('The output was left out for its size: read the job by its id.'),
    name: z.string(),
    exitCode: z.number().nullable(),
    warnings: z.array(z.string()),
    error: z.strictObject({ message: z.string(), ...sourceLine, traceback: z.string() }).nullable(),
    memory,
    usage: z.strictObject({ queueMs: count, runMs: z.number(), steps: count }),
    limits: z.strictObject({ memoryBytes: count, timeMs: count, steps: count.nullable(), outputBytes: count }),
    debug: debugOptions,
    seed: z.int(),
    attempts: count.describe('How often it was started. More than 1 after a crash of the service.'),
    build: z
      .string()
      .nullable()
      .optional()
      .describe('Names the build of the interpreters that ran it. Null until it starts; absent if 0.1.0 stored it.'),
    createdAt: time,
    finishedAt: time.nullable(),
  })
  .meta({ id: 'Job' });

export const batch = z.strictObject({ jobs: z.array(job) }).meta({ id: 'Batch' });

export const jobPage = z
  .strictObject({ jobs: z.array(job), next: z.string().nullable().describe('The `cursor` of the next page.') })
  .meta({ id: 'JobPage' });

const blockFields = {
  serial: count,
  start: count,
  end: count.describe('Inclusive.'),
  size: count,
  kind: z.string(),
  ...sourceLine,
  tag: z.string().nullable(),
  stack: z
    .array(z.strictObject({ function: z.string(), ...sourceLine }))
    .optional()
    .describe('With `debug.stacks`; innermost first.'),
};

export const dump = z
  .strictObject({
    currentBytes: count,
    currentPackets: count,
    baseline: z.strictObject(usage).describe("What is left of the interpreter's start-up."),
    truncated: z.boolean().describe('Blocks beyond `debug.dumpBlocks` were left out.'),
    stacksTruncated: z.boolean().describe('Some call stacks were cut short or not kept.'),
    sites: z.array(z.strictObject({ ...sourceLine, kind: z.string(), ...usage })),
    blocks: z.array(z.strictObject(blockFields)),
  })
  .meta({ id: 'Dump' });

export const trace = z
  .strictObject({
    next: count.nullable().describe('The `after` that gives the events to come; null when none can.'),
    dropped: count.describe('How many of the oldest events were not kept.'),
    events: z.array(
      z.strictObject({ op: z.enum(['ckalloc', 'ckfree']), serial: count, address: count, size: count, ...sourceLine }),
    ),
  })
  .meta({ id: 'Trace' });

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

export const timeline = z
  .strictObject({ samples: z.array(z.strictObject({ ms: z.number(), ...usage })) })
  .meta({ id: 'Timeline' });

export const validation = z.strictObject({ valid: z.boolean(), packets: count }).meta({ id: 'Validation' });

export const tenant = z
  .strictObject({
    id: z.string(),
    budgetBytes: count,
    maxJobBytes: count,
    maxTimeMs: count,
    maxQueued: count,
    maxQueuedBytes: count,
    retentionMs: count,
    retentionBytes: count,
    debug: liveDebug,
    createdAt: time,
  })
  .meta({ id: 'Tenant' });

export const tenants = z.strictObject({ tenants: z.array(tenant) });
export const keys = z.strictObject({ keys: z.array(z.strictObject({ id: z.string(), createdAt: time })) });
export const newKey = z.strictObject({ id: z.string(), key: z.string().describe('Shown only here.'), createdAt: time });
export const caller = z.strictObject({ tenant: z.string(), admin: z.boolean() });
export const health = z.strictObject({ status: z.literal('ok') });

export const languages = z.strictObject({
  languages: z.array(
    z.strictObject({
      id: z.string(),
      aliases: z.array(z.string()),
      version: z.string(),
      defaultName: z.string(),
      notes: z.array(z.string()).describe('How it differs from the stock interpreter.'),
      available: z.boolean(),
      baselineBytes: count,
      reason: z.string().nullable().describe('Why it is not available.'),
    }),
  ),
});

export const problem = z
  .strictObject({
    type: z.literal('about:blank'),
    title: z.string(),
    status: count,
    code: z.enum(Object.keys(PROBLEMS)),
    detail: z.string(),
  })
  .meta({
    id: 'Problem',
    description: 'An RFC 9457 problem. `code` is stable; `detail` names the field and the bound.',
  });
