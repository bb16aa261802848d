// Runs scripts for the program that imports Guardzone: the service's dispatcher and workers, with no HTTP, tenants or store.
import { LANGUAGES } from '../../sandboxes/registry.ts';
import { findLanguage } from '../execution/languages.ts';
import { Node } from '../execution/node.ts';
import type { JobText } from '../model/job.ts';
import { Problem } from '../model/problem.ts';
import { Jobs } from '../scheduling/jobs.ts';
import type { Log } from '../support/log.ts';
import { NoStore } from './no-store.ts';
import { checkOptions } from './options.ts';
import { OWN_TENANT, toJobRequest } from './request.ts';
import { toScriptResult } from './result.ts';
import type { Runner, RunnerOptions, RunOptions, ScriptRequest, ScriptResult } from './types.ts';

/** All that would be logged is in a result too. */
const NO_LOG: Log = { debug() {}, info() {}, warn() {}, error() {} };

class LocalRunner implements Runner {
  readonly #node: Node;
  readonly #store = new NoStore();
  readonly #jobs: Jobs;
  #closed = false;

  constructor(node: Node) {
    this.#node = node;
    this.#jobs = new Jobs(node, this.#store);
  }

  async run(request: ScriptRequest, { signal }: RunOptions = {}): Promise<ScriptResult> {
    if (this.#closed) throw new Problem('shutting_down', 'The runner has been closed.');
    const { id, ended } = this.#jobs.run(OWN_TENANT, toJobRequest(this.#node, request), signal?.aborted);
    const cancel = (): void => void this.#jobs.cancel(id);
    signal?.addEventListener('abort', cancel);
    const job = (await ended) as JobText;
    signal?.removeEventListener('abort', cancel);
    return toScriptResult(job, await this.#store.reports(id));
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#jobs.cancelAll(OWN_TENANT.id);
    await this.#node.close();
  }
}

/** Starts worker threads that stay ready for any number of scripts. */
export async function createRunner(options: RunnerOptions = {}): Promise<Runner> {
  checkOptions(options, ['workers', 'languages']);
  const { workers = 1, languages = null } = options;
  return new LocalRunner(
    await Node.start({ workers, spareThreads: 0, languages, memoryBudgetBytes: Infinity }, NO_LOG),
  );
}

/** Runs one script on a worker thread that is started for it. For many, `createRunner` is far quicker. */
export async function runScript(request: ScriptRequest, options: RunOptions = {}): Promise<ScriptResult> {
  // With a language that is not known none is loaded, and `run` says what is wrong.
  const language = findLanguage(LANGUAGES, String(request.language));
  const runner = await createRunner({ languages: language === undefined ? [] : [language.id] });
  try {
    return await runner.run(request, options);
  } finally {
    await runner.close();
  }
}
