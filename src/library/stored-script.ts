// A script that a runner has set up once, and can call often.
import { completeRequest } from '../execution/complete-request.ts';
import type { BaseScript } from '../execution/interpreter-requests.ts';
import { draftVersion, setupFailure, setupRequestOf } from '../execution/script-versions.ts';
import { Problem } from '../model/problem.ts';
import { checkRequest } from '../model/request.ts';
import { nameOfVersion, type ScriptVersion } from '../model/script.ts';
import { checkScript } from '../model/script-request.ts';
import { decodeRequest } from '../model/stored-request.ts';
import { attendanceOf } from './attend.ts';
import type { OwnJobs } from './own-jobs.ts';
import { OWN_TENANT, refuseNames, scanRequest } from './request.ts';
import { SetupProblem } from './setup-problem.ts';
import type { CallRequest, HostFunctions, RunOptions, ScriptResult, StoredScript, StoreRequest } from './types.ts';

/** A runner's scripts have no names, so they are told apart as its versions. */
const SCRIPT_ID = 'script';

const closed = (): Problem => new Problem('not_found', 'The script has been closed.');

export class LocalScript implements StoredScript {
  readonly language: string;
  readonly baselineBytes: number;
  readonly setupJob: ScriptResult;
  readonly #own: OwnJobs;
  readonly #version: ScriptVersion;
  readonly #functions: HostFunctions | undefined;
  /** Any of them may need the setup to be run again. */
  readonly #unfinished = new Set<Promise<ScriptResult>>();
  #isClosed = false;

  constructor(own: OwnJobs, version: ScriptVersion, setupJob: ScriptResult, functions?: HostFunctions) {
    this.#functions = functions;
    this.language = version.language;
    this.baselineBytes = version.baselineBytes;
    this.setupJob = setupJob;
    this.#own = own;
    this.#version = version;
  }

  /** What an interpreter of `own` is made from. `script` is whatever the program gave for it. */
  static baseOf(script: unknown, own: OwnJobs): BaseScript & { functions?: HostFunctions } {
    if (!(script instanceof LocalScript) || script.#own !== own) {
      throw new Problem('invalid_request', "script must be what this runner's storeScript() gave.");
    }
    const setup = own.store.setups.get(script.#version.key);
    if (script.#isClosed || setup === undefined) throw closed();
    return { version: script.#version, setup, functions: script.#functions };
  }

  async run(request: CallRequest = {}, options?: RunOptions): Promise<ScriptResult> {
    if (this.#isClosed) throw closed();
    refuseNames(request);
    const given = checkRequest(scanRequest({ ...request, script: nameOfVersion(this.#version) }));
    const attendance = attendanceOf(options, request.functions ?? this.#functions);
    const result = this.#own.run(completeRequest(this.#own.node, OWN_TENANT, given, this.#version), attendance);
    this.#unfinished.add(result);
    return result.finally(() => this.#unfinished.delete(result));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.allSettled(this.#unfinished);
    this.#own.store.setups.delete(this.#version.key);
  }
}

export async function storeScript(
  own: OwnJobs,
  version: number,
  given: StoreRequest,
  options?: RunOptions,
): Promise<StoredScript> {
  own.checkOpen();
  const script = checkScript(scanRequest(given));
  const request = setupRequestOf(own.node, OWN_TENANT, script);
  const job = await own.runToEnd(request, options);
  const setupJob = await own.resultOf(job);
  if (job.status !== 'ok') throw new SetupProblem(`Nothing was stored. ${setupFailure(job)}`, setupJob);
  const [draft, stored] = draftVersion(SCRIPT_ID, script, request, job);
  own.store.setups.set(draft.key, decodeRequest(stored));
  return new LocalScript(own, { ...draft, version }, setupJob, given.functions);
}
