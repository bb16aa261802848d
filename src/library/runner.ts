// Runs scripts for the program that imports Guardzone: the service's dispatcher and workers, with no HTTP, tenants or store.
import { LANGUAGES } from '../../sandboxes/registry.ts';
import { findLanguage } from '../execution/languages.ts';
import { Node } from '../execution/node.ts';
import type { Log } from '../support/log.ts';
import { attendanceOf } from './attend.ts';
import { createInterpreter } from './interpreter.ts';
import { checkOptions } from './options.ts';
import { OwnJobs } from './own-jobs.ts';
import { toJobRequest } from './request.ts';
import { storeScript } from './stored-script.ts';
import type {
  InterpreterRequest,
  KeptInterpreter,
  Runner,
  RunnerOptions,
  RunOptions,
  RunRequest,
  ScriptResult,
  StoredScript,
  StoreRequest,
} from './types.ts';

/** All that would be logged is in a result too. */
const NO_LOG: Log = { debug() {}, info() {}, warn() {}, error() {} };

class LocalRunner implements Runner {
  readonly #own: OwnJobs;
  #storedScripts = 0;

  constructor(node: Node) {
    this.#own = new OwnJobs(node);
  }

  async run(request: RunRequest, options?: RunOptions): Promise<ScriptResult> {
    this.#own.checkOpen();
    const checked = toJobRequest(this.#own.node, request);
    return this.#own.run(checked, attendanceOf(options, request.functions));
  }

  storeScript(request: StoreRequest, options?: RunOptions): Promise<StoredScript> {
    return storeScript(this.#own, ++this.#storedScripts, request, options);
  }

  createInterpreter(request: InterpreterRequest, options?: RunOptions): Promise<KeptInterpreter> {
    return createInterpreter(this.#own, request, options);
  }

  close(): Promise<void> {
    return this.#own.close();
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
export async function runScript(request: RunRequest, options: RunOptions = {}): Promise<ScriptResult> {
  // With a language that is not known none is loaded, and `run` says what is wrong.
  const language = findLanguage(LANGUAGES, String(request.language));
  const runner = await createRunner({ languages: language === undefined ? [] : [language.id] });
  try {
    return await runner.run(request, options);
  } finally {
    await runner.close();
  }
}
