// Fills in what a request leaves out, from its language or its stored script, and its tenant.
import { randomInt } from 'node:crypto';
import type { Limits } from '../../sandboxes/types.ts';
import { checkScriptName } from '../model/files.ts';
import { noSuchInterpreter } from '../model/interpreter.ts';
import { completeLimits, DEFAULT_LIMITS, withWait } from '../model/limits.ts';
import { Problem, quote } from '../model/problem.ts';
import type { CheckedRequest, JobRequest, Variation } from '../model/request.ts';
import { nameOfVersion, noSuchScript, type ScriptVersion } from '../model/script.ts';
import type { Tenant } from '../model/tenant.ts';
import { findLanguage, type LanguageInfo } from './languages.ts';
import type { Node } from './node.ts';

/** Fits the 32-bit integers of every language. */
function randomSeed(): number {
  return randomInt(1, 2 ** 31 - 1);
}

export type Limiting = Pick<Node, 'languages' | 'memoryBudgetBytes'>;

/** The limits of a job in that language, or of that version of a stored script. */
export function limitsFor(
  { memoryBudgetBytes }: Limiting,
  tenant: Tenant,
  asked: Partial<Limits>,
  language: LanguageInfo,
  version: ScriptVersion | null,
): Limits {
  if (version === null) return completeLimits(asked, language, tenant, memoryBudgetBytes);
  const { maxMemoryBytes } = language;
  const script = { id: nameOfVersion(version), baselineBytes: version.baselineBytes, maxMemoryBytes };
  return completeLimits(asked, script, tenant, memoryBudgetBytes, Object.assign({}, DEFAULT_LIMITS, version.limits));
}

/** Where a script or an interpreter settles the language, a request may only repeat it. `lead` comes before its id. */
export function checkSameLanguage(given: string | undefined, language: LanguageInfo, lead: string): void {
  if (given === undefined || findLanguage([language], given) !== undefined) return;
  throw new Problem('invalid_request', `language is ${quote(given)}, and ${lead} ${language.id}. Leave language out.`);
}

/** The job refers to its version. Its `env` needs nothing here, since that adds to the one in the image. */
function completeCall(node: Limiting, tenant: Tenant, given: CheckedRequest, version: ScriptVersion): JobRequest {
  const language = node.languages.require(version.language);
  const script = nameOfVersion(version);
  checkSameLanguage(given.language, language, `the script ${script} is in`);
  const { functions = version.functions } = given;
  return Object.assign({}, given, {
    language: language.id,
    name: version.name,
    script,
    scriptKey: version.key,
    setupPeakBytes: version.setupPeakBytes,
    inputJson: given.inputJson ?? null,
    seed: given.seed ?? randomSeed(),
    returnFiles: given.returnFiles ?? version.returnFiles,
    functions,
    limits: withWait(limitsFor(node, tenant, given.limits ?? {}, language, version), functions),
    debug: given.debug === undefined ? version.debug : { ...version.debug, ...given.debug },
  });
}

/** `version` is what was found for the request's `script`. */
export function completeRequest(
  node: Limiting,
  tenant: Tenant,
  given: CheckedRequest,
  version: ScriptVersion | null = null,
): JobRequest {
  if (version !== null) return completeCall(node, tenant, given, version);
  if (given.script !== undefined) throw noSuchScript(given.script);
  if (given.interpreter !== undefined) throw noSuchInterpreter(given.interpreter);
  const language = node.languages.require(given.language as string);
  const name = given.name ?? language.defaultName;
  if (given.files !== undefined && given.main === undefined) checkScriptName(name, given.files);
  // V8 takes microseconds to add fields to an object that was spread.
  return Object.assign({}, given, {
    language: language.id,
    name,
    inputJson: given.inputJson ?? null,
    seed: given.seed ?? randomSeed(),
    limits: withWait(completeLimits(given.limits ?? {}, language, tenant, node.memoryBudgetBytes), given.functions),
    debug: given.debug ?? {},
  });
}

/** Unless the batch names a seed, each of its runs gets its own. */
export function completeVariation(run: Variation, batchSeed: number | undefined): Variation {
  return Object.assign({ seed: batchSeed ?? randomSeed() }, run);
}
