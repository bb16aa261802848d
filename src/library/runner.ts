// Runs scripts for the program that imports Guardzone: the service's workers, with no HTTP, tenants or store.
import { MAX_LIMIT_BYTES } from '../../sandboxes/allocator/types.ts';
import { LANGUAGES } from '../../sandboxes/registry.ts';
import type { Result } from '../../workers/protocol.ts';
import { findLanguage } from '../execution/languages.ts';
import { Node } from '../execution/node.ts';
import { describeJob, type JobFacts, newFacts, resultWithoutScript } from '../execution/record.ts';
import type { Run } from '../execution/run.ts';
import { JobIds } from '../model/ids.ts';
import { Problem } from '../model/problem.ts';
import type { Log } from '../support/log.ts';
import { checkOptions } from './options.ts';
import { OWN_TENANT, toJobRequest } from './request.ts';
import { toScriptResult } from './result.ts';
import type { Runner, RunnerOptions, RunOptions, ScriptRequest, ScriptResult } from './types.ts';

/** All that would be logged is in a result too. */
const NO_LOG: Log = { debug() {}, info() {}, warn() {}, error() {} };

interface Task {
  facts: JobFacts;
  /** Null while it waits. */
  run: Run | null;
  ended: Promise<Result>;
  end(result: Result): void;
}

class LocalRunner implements Runner {
  readonly #node: Node;
  readonly #ids = new JobIds();
  /** In the order they came. */
  readonly #waiting = new Set<Task>();
  readonly #running = new Set<Task>();
  #closed = false;

  constructor(node: Node) {
    this.#node = node;
    node.pool.onIdle = () => this.#dispatch();
  }

  async run(request: ScriptRequest, { signal }: RunOptions = {}): Promise<ScriptResult> {
    if (this.#closed) throw new Problem('shutting_down', 'The runner has been closed.');
    if (this.#node.pool.broken) throw new Problem('workers_unavailable', 'No worker can be started.');
    const facts = newFacts(this.#ids.next(), OWN_TENANT, toJobRequest(this.#node, request));
    let end: Task['end'] = () => {};
    const ended = new Promise<Result>((resolve) => {
      end = resolve;
    });
    const task: Task = { facts, run: null, ended, end };
    const cancel = (): void => this.#cancel(task);
    this.#waiting.add(task);
    if (signal?.aborted) cancel();
    signal?.addEventListener('abort', cancel);
    this.#dispatch();
    const result = await ended;
    signal?.removeEventListener('abort', cancel);
    return toScriptResult(describeJob(facts, result), result.reports);
  }

  async close(): Promise<void> {
    this.#closed = true;
    const tasks = [...this.#waiting, ...this.#running];
    for (const task of tasks) this.#cancel(task);
    await Promise.all(tasks.map(({ ended }) => ended));
    await this.#node.close();
  }

  #cancel(task: Task): void {
    task.run?.cancel();
    if (!this.#waiting.delete(task)) return;
    task.end(resultWithoutScript('cancelled', task.facts.request.name, 'The job was cancelled before it started.'));
  }

  #dispatch(): void {
    for (const task of this.#waiting) {
      const worker = this.#node.pool.take();
      if (worker === undefined) return;
      this.#waiting.delete(task);
      this.#running.add(task);
      task.facts.startedMs = Date.now();
      task.facts.attempts = 1;
      task.run = this.#node.run(worker, task.facts, (result) => {
        this.#running.delete(task);
        task.end(result);
        this.#dispatch();
      });
    }
  }
}

/** Starts worker threads that stay ready for any number of scripts. */
export async function createRunner(options: RunnerOptions = {}): Promise<Runner> {
  checkOptions(options, ['workers', 'languages']);
  const { workers = 1, languages = null } = options;
  return new LocalRunner(await Node.start({ workers, languages, memoryBudgetBytes: MAX_LIMIT_BYTES }, NO_LOG));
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
