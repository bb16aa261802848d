// Fills in what a request leaves out, from its language and its tenant.
import { randomInt } from 'node:crypto';
import { checkScriptName } from '../model/files.ts';
import { completeLimits } from '../model/limits.ts';
import type { CheckedRequest, JobRequest, Variation } from '../model/request.ts';
import type { Tenant } from '../model/tenant.ts';
import type { Node } from './node.ts';

/** Fits the 32-bit integers of every language. */
function randomSeed(): number {
  return randomInt(1, 2 ** 31 - 1);
}

export function completeRequest(
  node: Pick<Node, 'languages' | 'memoryBudgetBytes'>,
  tenant: Tenant,
  given: CheckedRequest,
): JobRequest {
  const language = node.languages.require(given.language);
  const name = given.name ?? language.defaultName;
  if (given.files !== undefined && given.main === undefined) checkScriptName(name, given.files);
  // V8 takes microseconds to add fields to an object that was spread.
  return Object.assign({}, given, {
    language: language.id,
    name,
    inputJson: given.inputJson ?? null,
    seed: given.seed ?? randomSeed(),
    limits: completeLimits(given.limits ?? {}, language, tenant, node.memoryBudgetBytes),
    debug: given.debug ?? {},
  });
}

/** Unless the batch names a seed, each of its runs gets its own. */
export function completeVariation(run: Variation, batchSeed: number | undefined): Variation {
  return Object.assign({ seed: batchSeed ?? randomSeed() }, run);
}
