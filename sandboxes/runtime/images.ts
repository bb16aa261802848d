// What is in an image, how a job leaves one, and how the next starts from it.
import { extname } from 'node:path';
import { loadDebug, saveDebug } from '../allocator/debug/carried.ts';
import type { SavedTree } from '../files/saved.ts';
import { type Image, type Script, type Setup, type Start, type Supervisor, sourceFileOf } from '../types.ts';
import { FixedClock } from './fixed-clock.ts';
import { type Given, share } from './given.ts';
import type { Interpreter, SavedInterpreter } from './interpreter.ts';
import { Job } from './job.ts';
import { EARLIER_JOBS, makeRoomForName } from './job-names.ts';
import type { Past, Plan } from './plan.ts';

/** The most that later jobs' `env` may bring an image's to, in characters. */
const MAX_CARRIED_ENV = 2 ** 20;
/** About what an entry of the tree, and a name in a list, take on the host. */
const ENTRY_BYTES = 512;
const NAME_BYTES = 64;

/** All that it takes to run a setup again. */
export interface Recipe {
  given: Given;
  /** The setup as a job, with no files of its own. */
  setup: Script;
  clockMs: number;
  sizeBytes: number;
}

interface Snapshot {
  past: Past;
  interpreter: SavedInterpreter;
}

/** What `Image.state` is. An interpreter that cannot be kept has no snapshot. */
export interface ImageState {
  recipe: Recipe;
  snapshot: Snapshot | null;
}

const lengthOf = (texts: Iterable<readonly string[]>): number => [...texts].flat().join('').length;

export function recipeOf(script: Script, { source, clockMs }: Setup): Recipe {
  const { name, modules, files } = script;
  const contents = [...modules, ...files].map(([, bytes]) => bytes);
  const views = share([script.source, source, script.stdin, ...contents]);
  const [scriptBytes, setupBytes, stdin] = views as [Uint8Array, Uint8Array, Uint8Array];
  const viewsOf = (list: Script['files'], first: number): Given['files'] =>
    new Map(list.map(([path], index) => [path, views[first + index] as Uint8Array]));
  // Text stays text: only bytes are searched for their encoding.
  const textOr = (original: string | Uint8Array, bytes: Uint8Array): string | Uint8Array =>
    typeof original === 'string' ? original : bytes;
  const given: Given = {
    name,
    source: textOr(script.source, scriptBytes),
    modules: viewsOf(modules, 3),
    files: viewsOf(files, 3 + modules.length),
  };
  const usualName = `setup${extname(name)}`;
  const isTaken = usualName === name || given.files.has(usualName) || given.modules.has(usualName);
  const setup: Script = {
    ...script,
    name: isTaken ? `${name}#setup` : usualName,
    source: textOr(source, setupBytes),
    modules: [],
    files: [],
    stdin,
  };
  const names = lengthOf([[...given.modules.keys(), ...given.files.keys()], script.args, ...script.env]);
  const texts = scriptBytes.length + setupBytes.length + (script.inputJson?.length ?? 0);
  const sizeBytes = stdin.buffer.byteLength + 2 * (names + texts) + 2 * NAME_BYTES * views.length;
  return { given, setup, clockMs, sizeBytes };
}

/** With `caller`, the setup is run again for that job, within its memory and time, and with its guards. */
export function setupJob(interpreter: Interpreter, recipe: Recipe, supervisor: Supervisor, caller?: Script): Job {
  let { setup } = recipe;
  if (caller !== undefined) {
    const { memoryBytes, timeMs } = caller.limits;
    const debug = { ...setup.debug, guardBytes: caller.debug.guardBytes, leaks: false };
    setup = { ...setup, returnFiles: [], limits: { ...setup.limits, memoryBytes, timeMs }, debug };
  }
  interpreter.reset(setup.debug.guardBytes);
  return new Job(setup, interpreter, supervisor, {
    runs: 'setup',
    given: recipe.given,
    past: null,
    leavesImage: true,
    keepsRandom: false,
    clock: new FixedClock(recipe.clockMs),
    dropsOutput: caller !== undefined,
  });
}

/** Whether a job can start from the snapshot as it is. The size of the guards decides every address. */
export function suits({ snapshot }: ImageState, script: Script): boolean {
  if (snapshot === null) return false;
  return snapshot.past.jobs > 0 || snapshot.interpreter.heap.guardBytes === script.debug.guardBytes;
}

export function laterJob(
  interpreter: Interpreter,
  state: ImageState,
  request: Script,
  supervisor: Supervisor,
  { runs, leavesImage, keepsRandom = false }: Start,
): Job {
  const { given } = state.recipe;
  const snapshot = state.snapshot as Snapshot;
  interpreter.restore(snapshot.interpreter);
  const { heap } = interpreter;
  const { past } = snapshot;
  const { fileNames, jobNames } = runs === 'source' ? makeRoomForName(heap, past) : past;
  const name = runs === 'source' ? sourceFileOf(request.name, past) : given.name;
  const script: Script = { ...request, name, source: runs === 'source' ? request.source : given.source };
  const plan: Plan = {
    runs,
    given,
    past: fileNames === past.fileNames ? past : { ...past, fileNames, jobNames },
    leavesImage,
    keepsRandom,
    clock: null,
    dropsOutput: false,
  };
  const job = new Job(script, interpreter, supervisor, plan);
  loadDebug(job.debug, past.debug, (file) => {
    if (fileNames === past.fileNames) return file;
    const number = fileNames.indexOf(past.fileNames[file] as string);
    return number >= 0 ? number : fileNames.indexOf(EARLIER_JOBS);
  });
  const { guardBytes } = heap.layout;
  if (guardBytes !== request.debug.guardBytes) job.warn(`guardBytes stays ${guardBytes} in this interpreter`);
  return job;
}

/** The files for the next image. Unlike `saveImage`, this may end the job. */
export function saveTree(job: Job, { past }: Plan): SavedTree {
  if (past !== null && job.openedFiles === null) return past.tree;
  return job.withoutSteps(() => job.files.save());
}

function carriedEnv(job: Job, past: Past | null): Past['env'] {
  const { env } = job.script;
  if (past === null) return new Map(env);
  if (env.length === 0) return past.env;
  const merged = new Map([...past.env, ...env]);
  if (lengthOf(merged) <= Math.max(MAX_CARRIED_ENV, lengthOf(past.env))) return merged;
  job.warn(`this job's env is not kept: an interpreter's has at most ${MAX_CARRIED_ENV} characters`);
  return past.env;
}

/** Of a job that has ended by itself, and whose guards have been checked. */
export function saveImage(interpreter: Interpreter, job: Job, recipe: Recipe, tree: SavedTree): Image {
  const { past: before, runs, clock } = job.plan as Plan;
  const jobNames = before?.jobNames ?? [];
  const past: Past = {
    env: carriedEnv(job, before),
    tree,
    fileNames: [...job.heap.files.all],
    jobNames: runs === 'source' ? [...jobNames, job.script.name] : jobNames,
    jobs: before === null ? 0 : before.jobs + 1,
    ranMs: clock === null ? job.ranMs() : clock.passedMicroseconds / 1000,
    debug: saveDebug(job.debug),
  };
  // What a setup has made is the baseline. What later jobs have made is still to be shown.
  const saved = interpreter.save(job.heap.save(runs !== 'setup'));
  const envBytes = 2 * lengthOf(past.env);
  const hostBytes = ENTRY_BYTES * tree.entries.size + NAME_BYTES * past.fileNames.length + envBytes;
  const state: ImageState = { recipe, snapshot: { past, interpreter: saved } };
  return {
    sizeBytes: recipe.sizeBytes + saved.sizeBytes + past.debug.sizeBytes + hostBytes,
    liveBytes: job.heap.currentBytes,
    jobs: past.jobs,
    state,
  };
}

/** For an interpreter whose state cannot outlive its job. */
export function withoutSnapshot({ liveBytes, jobs, state }: Image): Image {
  const { recipe } = state as ImageState;
  return { sizeBytes: recipe.sizeBytes, liveBytes, jobs, state: { recipe, snapshot: null } satisfies ImageState };
}
