// Runs one job on any interpreter, from its reset to its outcome.
import type { ReportWriter } from '../allocator/reports/writer.ts';
import { Stop } from '../allocator/stop.ts';
import { MIN_GUARD_BYTES } from '../allocator/types.ts';
import type { SavedTree } from '../files/saved.ts';
import type { FinalStatus, Image, Language, Outcome, Sandbox, Script, Setup, Start, Supervisor } from '../types.ts';
import { captureAll } from './capture.ts';
import { asStop, boundedError, errorAt, errorOfStop } from './errors.ts';
import {
  type ImageState,
  laterJob,
  type Recipe,
  recipeOf,
  saveImage,
  saveTree,
  setupJob,
  suits,
  withoutSnapshot,
} from './images.ts';
import type { Completion, Interpreter } from './interpreter.ts';
import { Job } from './job.ts';
import { gatherFiles } from './job-files.ts';
import { NO_RESULT } from './output.ts';

/** Apart from the job's own time, which may be over. It ends well before a late worker is replaced. */
const RETURN_FILES_MS = 500;

type Ending = Pick<Outcome, 'status' | 'result' | 'exitCode' | 'error'>;

export function createSandbox(interpreter: Interpreter, { id, canKeep }: Pick<Language, 'id' | 'canKeep'>): Sandbox {
  function runFrom(start: Start, script: Script, supervisor: Supervisor): Outcome {
    if (start.leavesImage && !canKeep) throw new Error(`${id} cannot be kept between jobs`);
    let state = start.image.state as ImageState;
    const { recipe } = state;
    let setupMs = 0;
    if (!suits(state, script)) {
      const setup = run(interpreter, setupJob(interpreter, recipe, supervisor, script), recipe);
      if (setup.image === undefined) return setup;
      if (canKeep) interpreter.release();
      state = setup.image.state as ImageState;
      setupMs = setup.runMs;
    }
    const job = laterJob(interpreter, state, script, supervisor, start);
    job.skipTime(-setupMs);
    return run(interpreter, job, start.leavesImage ? recipe : null);
  }

  interpreter.reset(MIN_GUARD_BYTES);
  return {
    baselineBytes: interpreter.heap.baselineBytes,
    run(script: Script, supervisor: Supervisor, start?: Start): Outcome {
      try {
        if (start !== undefined) return runFrom(start, script, supervisor);
        interpreter.reset(script.debug.guardBytes);
        return run(interpreter, new Job(script, interpreter, supervisor), null);
      } finally {
        interpreter.release();
      }
    },
    prepare(script: Script, setup: Setup, supervisor: Supervisor): Outcome {
      try {
        const recipe = recipeOf(script, setup);
        const outcome = run(interpreter, setupJob(interpreter, recipe, supervisor), recipe);
        if (outcome.image !== undefined && !canKeep) outcome.image = withoutSnapshot(outcome.image);
        return outcome;
      } finally {
        interpreter.release();
      }
    },
  };
}

function completed(job: Job, completion: Completion): Ending {
  if (completion.kind === 'returned') {
    return { status: 'ok', result: completion.result, exitCode: null, error: null };
  }
  if (completion.kind !== 'exited') {
    return { status: completion.kind, result: NO_RESULT, exitCode: null, error: boundedError(completion.error) };
  }
  const { exitCode } = completion;
  const isSetup = job.plan?.runs === 'setup';
  const message = `the ${isSetup ? 'setup' : 'script'} exited with code ${exitCode}`;
  const error = exitCode === 0 && !isSetup ? null : errorAt(job, message);
  return { status: error ? 'error' : 'ok', result: NO_RESULT, exitCode, error };
}

function stopped(job: Job, stop: Stop): Ending {
  return { status: stop.status as FinalStatus, result: NO_RESULT, exitCode: null, error: errorOfStop(job, stop) };
}

/** Files that do not fit fail a job that had not failed already. */
function returnFiles(job: Job, into: [string, Uint8Array][], ending: Ending): Ending {
  const untilMs = job.elapsedMs() + RETURN_FILES_MS;
  const checkTime = (): void => {
    if (job.elapsedMs() > untilMs) throw new Stop('time_limit', `returnFiles took more than ${RETURN_FILES_MS} ms`);
  };
  try {
    if (job.mayHaveFiles) gatherFiles(job, job.files, into, checkTime);
  } catch (thrown) {
    const stop = asStop(thrown);
    if (ending.status === 'ok') return stopped(job, stop);
    job.warn(`not all of the files were returned: ${stop.message}`);
  }
  return ending;
}

function findLeaks(job: Job, writer: ReportWriter, ending: Ending): Ending {
  try {
    if (job.mayHaveFiles) job.files.release();
    job.debug.checkBlocks();
    writer.addLeaks(job.script.debug.dumpBlocks);
    return ending;
  } catch (thrown) {
    return stopped(job, asStop(thrown));
  }
}

/** The baseline alone does not fit, so the interpreter has no place to give. */
function cannotStart(job: Job): Stop {
  const { status, message } = job.outOfMemory();
  return new Stop(status, message, { file: job.script.name, line: 0, stack: [] });
}

/** With `recipe`, the job is to leave an image. */
function run(interpreter: Interpreter, job: Job, recipe: Recipe | null): Outcome {
  const { heap, script, plan } = job;
  let tree: SavedTree | null = null;
  let image: Image | null = null;
  let ending: Ending;
  // A stop leaves the interpreter in the middle of anything, so only one that ended by itself can be closed.
  let closable = false;
  // The host's stack may run out inside the allocator, and what that leaves half done is not the script's damage.
  let heapIsWhole = true;
  if (plan?.dropsOutput) job.output.hide();
  try {
    if (!heap.begin(script.limits.memoryBytes, script.name, interpreter, plan?.past?.fileNames)) throw cannotStart(job);
    heap.poll = () => job.poll();
    const completion = interpreter.execute(job);
    job.checkSteps();
    ending = completed(job, completion);
    const keepsEffects = completion.kind === 'returned' || (completion.kind !== 'exited' && plan?.runs !== 'setup');
    if (plan?.leavesImage && keepsEffects) tree = saveTree(job, plan);
    closable = tree === null || script.debug.leaks;
  } catch (thrown) {
    heapIsWhole = !(thrown instanceof RangeError);
    ending = stopped(job, asStop(thrown));
  }

  let runMs = job.elapsedMs();
  let steps = job.steps();
  let memory = heap.figures();
  let { writer, damage } = captureAll(job, runMs, ending.status);
  let closed = false;
  if (damage !== null && heapIsWhole && ending.status !== 'heap_corruption') {
    if (ending.error !== null) job.warn(`the damage was found after the job had ended with: ${ending.error.message}`);
    ending = stopped(job, damage);
    closable = false;
  } else if (recipe !== null && tree !== null) {
    image = saveImage(interpreter, job, recipe, tree);
  }
  const endingOfImage = ending;
  if (closable) {
    try {
      job.configure({ trace: false, traceOnAtMalloc: null, breakOnMalloc: null, validate: false, checkHeap: null });
      interpreter.close(job);
      closed = true;
    } catch (thrown) {
      // A finalizer met a limit. The job ends there instead, with the reports from there.
      ending = stopped(job, asStop(thrown));
      runMs = job.elapsedMs();
      steps = job.steps();
      memory = heap.figures();
      writer = captureAll(job, runMs, ending.status).writer;
    }
  }

  const files: Outcome['files'] = script.returnFiles.length === 0 ? undefined : [];
  if (files !== undefined) ending = returnFiles(job, files, ending);
  if (closed && script.debug.leaks) ending = findLeaks(job, writer, ending);

  const { status, result, exitCode, error } = ending;
  const { stdout, stderr, order } = job.output.all();
  const outcome: Outcome = {
    status,
    result,
    stdout,
    stderr,
    order,
    exitCode,
    warnings: job.warnings,
    error,
    memory,
    runMs,
    steps,
    reports: writer.finish(),
  };
  // Closing, or returning files, may have stopped the job since.
  if (image !== null && ending === endingOfImage) outcome.image = image;
  if (files !== undefined) outcome.files = files;
  return outcome;
}
