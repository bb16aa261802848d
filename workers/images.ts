// Runs a task in the way that it asks for: afresh, as a setup, or from an image. It holds the images of the stored scripts
// that this thread has run, until the main thread says to drop them.
import type { Image, Outcome, Sandbox, Supervisor } from '../sandboxes/types.ts';
import { countSharedGarbage } from './garbage.ts';
import { scriptOf, type Task } from './task.ts';

const SETUP_FAILED = "this is how the script's setup ended when it was run again to make its image";

export class Images {
  readonly #held = new Map<string, Image>();

  /** False if it leaves an image, or needs one that is not here. */
  canBundle({ scriptKey, setup }: Task): boolean {
    return setup === undefined && (scriptKey === undefined || this.#held.has(scriptKey));
  }

  drop(scriptKeys: readonly string[]): void {
    let bytes = 0;
    for (const key of scriptKeys) {
      bytes += this.#held.get(key)?.sizeBytes ?? 0;
      this.#held.delete(key);
    }
    countSharedGarbage(bytes);
  }

  /** Of the image that is held under that key. */
  sizeOf(scriptKey: string | undefined): number | undefined {
    return scriptKey === undefined ? undefined : this.#held.get(scriptKey)?.sizeBytes;
  }

  /** Runs a stored script's setup again. It gives the outcome only if that failed. */
  rebuild(sandbox: Sandbox, setupTask: Task, supervisor: Supervisor): Outcome | null {
    const outcome = this.run(sandbox, setupTask, supervisor);
    return outcome.status === 'ok' ? null : { ...outcome, warnings: [SETUP_FAILED, ...outcome.warnings] };
  }

  /** An outcome has an image only if it is not held here. */
  run(sandbox: Sandbox, task: Task, supervisor: Supervisor): Outcome {
    const { setup, scriptKey, start } = task;
    const script = scriptOf(task);
    if (setup !== undefined) {
      const outcome = sandbox.prepare(script, setup, supervisor);
      if (scriptKey === undefined || outcome.image === undefined) return outcome;
      this.#held.set(scriptKey, outcome.image);
      return { ...outcome, image: undefined };
    }
    if (start !== undefined || scriptKey === undefined) return sandbox.run(script, supervisor, start);
    const image = this.#held.get(scriptKey);
    if (image === undefined) throw new Error('this worker does not hold the image of the stored script');
    return sandbox.run(script, supervisor, { image, runs: 'stored', leavesImage: false });
  }
}
