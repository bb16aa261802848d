// What the service answers. Answers are put together as text, and the tests hold them to these schemas.
import { z } from 'zod';
import { count, time } from '../../model/fields.ts';
import { job } from '../../model/job.ts';
import { PROBLEMS } from '../../model/problem.ts';
import { keyInfo, tenant } from '../../model/tenant.ts';

export { interpreter } from '../../model/interpreter.ts';
export { job, load, memory } from '../../model/job.ts';
export { tenant } from '../../model/tenant.ts';
export { dump } from '../../reports/dump.ts';
export { leaks } from '../../reports/leaks.ts';
export { timeline } from '../../reports/timeline.ts';
export { trace } from '../../reports/trace.ts';

export const batch = z.strictObject({ jobs: z.array(job) }).meta({ id: 'Batch' });

export const jobPage = z
  .strictObject({ jobs: z.array(job), next: z.string().nullable().describe('The `cursor` of the next page.') })
  .meta({ id: 'JobPage' });

export const validation = z.strictObject({ valid: z.boolean(), packets: count }).meta({ id: 'Validation' });

export const tenants = z.strictObject({ tenants: z.array(tenant) });
export const keys = z.strictObject({ keys: z.array(keyInfo) });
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
      maxMemoryBytes: count.describe('The largest memory limit that this machine can serve. Budgets may allow less.'),
      realBytesPerByte: count
        .optional()
        .describe('If its sizes are modelled: the most real memory for each byte charged.'),
      canKeep: z.boolean().describe('Whether an interpreter of it can be kept between jobs.'),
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
    job: job.optional().describe('With `setup_failed`: the setup job.'),
  })
  .meta({
    id: 'Problem',
    description: 'An RFC 9457 problem. `code` is stable; `detail` names the field and the bound.',
  });
