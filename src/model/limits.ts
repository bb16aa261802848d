// A job's limits: as a request asks for them, and as they are in force.
import { z } from 'zod';
import type { Limits } from '../../sandboxes/types.ts';
import { count, duration, size } from './fields.ts';
import { Problem } from './problem.ts';
import { formatSize, MIB } from './size.ts';
import { MAX_OUTPUT_BYTES, MAX_TIME_MS, type Tenant } from './tenant.ts';

export const DEFAULT_LIMITS: Readonly<Limits> = { memoryBytes: 16 * MIB, timeMs: 5000, steps: null, outputBytes: MIB };

const DEFAULT_WAIT_MS = 30_000;

export const memoryBytes = size(0, Number.MAX_SAFE_INTEGER).describe(
  'The most the interpreter may hold, in bytes or as a size such as "4MiB". 16 MiB, up to the tenant\'s `maxJobBytes`.',
);
export const timeMs = duration(1, Number.MAX_SAFE_INTEGER).describe(
  'Running time, the queue not counted, in milliseconds or as a time such as "2s". 5,000, up to the tenant\'s `maxTimeMs`.',
);

export const waitMs = duration(1, MAX_TIME_MS).describe(
  'How long it may wait for the answers to all of its calls together: 30,000, up to an hour.',
);

export const limits = z
  .strictObject({
    memoryBytes,
    timeMs,
    steps: z.int().min(1).nullable().describe('Metering steps: a CPU limit that does not depend on load.'),
    outputBytes: size(0, MAX_OUTPUT_BYTES).describe(
      "stdout, stderr, the result, returned files and the arguments of calls together. 1 MiB, up to the tenant's `maxOutputBytes`.",
    ),
    waitMs,
  })
  .partial()
  .meta({ id: 'Limits' });

export const limitsInForce = z.strictObject({
  memoryBytes: count,
  timeMs: count,
  steps: count.nullable(),
  outputBytes: count,
  waitMs: count.optional().describe('Present if the job has `functions`, or asked for it.'),
}) satisfies z.ZodType<Limits>;

/** The limits of a job that has those functions. */
export function withWait(limits: Limits, functions: string[] | undefined): Limits {
  return functions === undefined || limits.waitMs !== undefined ? limits : { ...limits, waitMs: DEFAULT_WAIT_MS };
}

/** A default shrinks to fit; a limit that was asked for is kept or refused. */
export function completeLimits(
  asked: Partial<Limits>,
  language: { id: string; baselineBytes: number; maxMemoryBytes: number },
  tenant: Tenant,
  serviceBytes: number,
  defaults = DEFAULT_LIMITS,
): Limits {
  const {
    memoryBytes = Math.min(defaults.memoryBytes, tenant.maxJobBytes, serviceBytes, language.maxMemoryBytes),
    timeMs = Math.min(defaults.timeMs, tenant.maxTimeMs),
    steps = defaults.steps,
    outputBytes = Math.min(defaults.outputBytes, tenant.maxOutputBytes),
    waitMs = defaults.waitMs,
  } = asked;
  const memoryIs = (relation: string, boundBytes: number): string =>
    `limits.memoryBytes is ${formatSize(memoryBytes)}, ${relation} ${formatSize(boundBytes)}.`;
  if (memoryBytes < language.baselineBytes) {
    throw new Problem('limit_too_low', memoryIs(`below the ${language.id} baseline of`, language.baselineBytes));
  }
  if (memoryBytes > tenant.maxJobBytes) {
    throw new Problem('limit_too_high', memoryIs("above the tenant's maxJobBytes of", tenant.maxJobBytes));
  }
  if (memoryBytes > serviceBytes) {
    throw new Problem('limit_too_high', memoryIs("above the service's whole memory budget of", serviceBytes));
  }
  if (memoryBytes > language.maxMemoryBytes) {
    const relation = `above what this machine's memory and Node's heap can hold for ${language.id}, its maxMemoryBytes of`;
    throw new Problem('limit_too_high', memoryIs(relation, language.maxMemoryBytes));
  }
  if (timeMs > tenant.maxTimeMs) {
    const detail = `limits.timeMs is ${timeMs}, above the tenant's maxTimeMs of ${tenant.maxTimeMs}.`;
    throw new Problem('limit_too_high', detail);
  }
  if (outputBytes > tenant.maxOutputBytes) {
    const bound = `the tenant's maxOutputBytes of ${formatSize(tenant.maxOutputBytes)}`;
    throw new Problem('limit_too_high', `limits.outputBytes is ${formatSize(outputBytes)}, above ${bound}.`);
  }
  if (waitMs !== undefined) return { memoryBytes, timeMs, steps, outputBytes, waitMs };
  const usual = DEFAULT_LIMITS;
  const isUsual = memoryBytes === usual.memoryBytes && timeMs === usual.timeMs && outputBytes === usual.outputBytes;
  return isUsual && steps === usual.steps ? usual : { memoryBytes, timeMs, steps, outputBytes };
}
