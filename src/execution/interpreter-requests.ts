// The requests of a kept interpreter's jobs: its setup, and those that run in it.
import { checkScriptName, checkTree } from '../model/files.ts';
import {
  DEFAULT_IDLE_MS,
  type Interpreter,
  type InterpreterPlan,
  type InterpreterRequest,
} from '../model/interpreter.ts';
import { Problem } from '../model/problem.ts';
import type { CheckedRequest, JobRequest } from '../model/request.ts';
import { nameOfVersion, type ScriptVersion } from '../model/script.ts';
import { formatSize } from '../model/size.ts';
import type { Tenant } from '../model/tenant.ts';
import { checkSameLanguage, completeRequest, type Limiting, limitsFor } from './complete-request.ts';

/** A version of a stored script, and the request of its setup job. */
export interface BaseScript {
  version: ScriptVersion;
  setup: JobRequest;
}

const invalid = (detail: string): Problem => new Problem('invalid_request', detail);

function mergePairs<Value>(base?: [string, Value][], own?: [string, Value][]): [string, Value][] | undefined {
  return base === undefined || own === undefined ? (own ?? base) : [...new Map([...base, ...own])];
}

/** What `given` says lies over what the script has. */
function setupFrom({ version, setup }: BaseScript, given: InterpreterRequest): JobRequest {
  // Without its key, the image is the interpreter's own, and is not cached as the script's.
  const { scriptKey: _, warnings: __, ...stored } = setup;
  const files = mergePairs(stored.files, given.files);
  if (files !== undefined && stored.main === undefined) checkScriptName(stored.name, files);
  return {
    ...stored,
    script: nameOfVersion(version),
    modules: mergePairs(stored.modules, given.modules),
    files: files && checkTree(files),
    env: mergePairs(stored.env, given.env),
    functions: given.functions ?? stored.functions,
    debug: { ...version.debug, ...given.debug },
  };
}

/** `base` is what was found for the request's `script`. */
export function planInterpreter(
  node: Limiting,
  tenant: Tenant,
  given: InterpreterRequest,
  base?: BaseScript,
): InterpreterPlan {
  const { idleMs = DEFAULT_IDLE_MS, limits: asked = {}, ...fields } = given;
  const language = node.languages.require(base?.version.language ?? given.language ?? '');
  checkSameLanguage(given.language, language, 'the script is in');
  if (!language.canKeep) {
    const others = node.languages.all.filter(({ canKeep }) => canKeep).map(({ id }) => id);
    throw invalid(`A ${language.id} interpreter cannot be kept between jobs. Use one of ${others.join(', ')}.`);
  }
  const limits = limitsFor(node, tenant, asked, language, base?.version ?? null);
  const setup = base
    ? setupFrom(base, given)
    : { ...completeRequest(node, tenant, { ...fields, source: '' }), setup: { source: '', clockMs: Date.now() } };
  // The other limits are meant for its jobs, and may be too tight for the setup.
  setup.limits = { ...setup.limits, memoryBytes: limits.memoryBytes };
  return { setup, limits, idleMs };
}

/** The interpreter's limits and options are the job's defaults. */
export function completeInInterpreter(
  node: Limiting,
  tenant: Tenant,
  kept: Interpreter,
  given: CheckedRequest,
): JobRequest {
  const { id, script, limits } = kept;
  const language = node.languages.require(kept.language);
  checkSameLanguage(given.language, language, "the interpreter's is");
  if (given.runsStored && script === null) {
    throw invalid('source or sourceBase64 is required: the interpreter was not made from a stored script.');
  }
  const { memoryBytes = limits.memoryBytes } = given.limits ?? {};
  if (memoryBytes > limits.memoryBytes) {
    const bound = `the interpreter's ${formatSize(limits.memoryBytes)}`;
    throw new Problem('limit_too_high', `limits.memoryBytes is ${formatSize(memoryBytes)}, above ${bound}.`);
  }
  // The tenant's bounds may have been lowered since. The memory is leased already, perhaps on a larger node.
  const timeMs = Math.min(limits.timeMs, tenant.maxTimeMs);
  const outputBytes = Math.min(limits.outputBytes, tenant.maxOutputBytes);
  const request = completeRequest(
    { languages: node.languages, memoryBudgetBytes: Infinity },
    { ...tenant, maxJobBytes: limits.memoryBytes },
    {
      ...given,
      interpreter: undefined,
      language: language.id,
      functions: given.functions ?? kept.functions,
      keepsRandom: given.seed === undefined,
      limits: { ...limits, timeMs, outputBytes, ...given.limits },
      debug: { ...kept.debug, ...given.debug },
    },
  );
  request.interpreter = id;
  if (script === null || !given.runsStored) return request;
  return { ...request, script, name: kept.name, returnFiles: given.returnFiles ?? kept.returnFiles };
}
