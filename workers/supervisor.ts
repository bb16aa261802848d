// The worker's end of live control: it publishes a running job's figures, serves the commands in the control block,
// and passes on what the job writes and asks.
import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { HostCall, LiveJob, Streams, Supervisor } from '../sandboxes/types.ts';
import type { ControlBlock } from './control.ts';
import type { CallReply, Command, MadeCall, News, Reply } from './protocol.ts';

/** A message carries a view's whole buffer, and a shared one holds other jobs' bytes. */
export function withOwnBuffer(bytes: Uint8Array): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}

function obey(command: Command, job: LiveJob): Reply['answer'] {
  switch (command.op) {
    case 'configure':
      job.configure(command.options);
      return true;
    case 'validate':
      return job.validate();
    case 'report':
      return withOwnBuffer(job.report(command.part));
  }
}

const BUNDLED_JOB_MS = 3;

/** For the jobs of a bundle, which nobody can reach: it cancels any that lasts, or sleeps. */
export class ImpatientSupervisor implements Supervisor {
  /** It cancelled the job. The status may not show that, since damage that is found afterwards takes its place. */
  gaveUp = false;
  #untilMs = 0;

  /** Call it before each job. */
  begin(nowMs: number): void {
    this.gaveUp = false;
    this.#untilMs = nowMs + BUNDLED_JOB_MS;
  }

  checkIn(job: LiveJob): void {
    if (performance.now() < this.#untilMs) return;
    this.gaveUp = true;
    job.cancel();
  }

  sleep(): void {
    this.#untilMs = 0;
  }

  keepAlive(): number | null {
    this.gaveUp ||= performance.now() >= this.#untilMs;
    return this.gaveUp ? null : 0;
  }
}

/** For a walk at the end of a job, which gives way as the job did. */
function keepAliveAtEnd(control: ControlBlock): number {
  let pausedMs = 0;
  while (!control.cancelled && control.isPaused) pausedMs += control.waitForTurn(false);
  control.giveSignOfLife();
  return pausedMs;
}

/** For a setup that is run again before a job: commands wait for the job itself. */
export function createRebuildSupervisor(control: ControlBlock): Supervisor {
  return {
    checkIn(job) {
      while (!control.cancelled && control.isPaused) job.skipTime(control.waitForTurn(false));
      if (control.cancelled) job.cancel();
    },
    sleep: (ms) => control.sleep(ms, false),
    keepAlive: () => keepAliveAtEnd(control),
  };
}

/** A worker's ways to the main thread. */
export interface Link {
  control: ControlBlock;
  /** For replies to commands. */
  parent: MessagePort;
  /** For `News`, and the replies to calls. The main thread rings the bell after each of those. */
  port: MessagePort;
}

/** A job that computes posts what it has written no more often than this. */
const POST_EVERY_MS = 5;
/** Walking the heap for a live report takes seconds. That is not the job's time, until so much has gone into it. */
const FREE_WALKS_MS = 10_000;

const walksHeap = (command: Command): boolean =>
  command.op === 'report' && (command.part === 'holders' || command.part === 'heapGraph');

/** For one job that runs alone. */
export class JobSupervisor implements Supervisor {
  readonly #link: Link;
  readonly #waitMs: number;
  readonly #postedBytes: Streams<number> = { stdout: 0, stderr: 0, order: 0 };
  #postedMs = 0;
  #waitedMs = 0;
  #walkedMs = 0;
  #isServing = false;
  #output: LiveJob['output'] | null = null;

  /** `waitMs` is for the answers to all of its calls. */
  constructor(link: Link, waitMs: number) {
    this.#link = link;
    this.#waitMs = waitMs;
  }

  checkIn(job: LiveJob): void {
    const { control } = this.#link;
    this.#output = job.output;
    control.publish(job.figures(), job.steps());
    if (control.isFollowed && performance.now() - this.#postedMs >= POST_EVERY_MS) this.#postOutput();
    for (this.#serve(job); control.isPaused && !job.isStopping; this.#serve(job)) {
      const { bell } = control;
      this.#postOutput();
      job.skipTime(control.waitForTurn(true, bell));
    }
  }

  sleep(ms: number): void {
    const { control } = this.#link;
    const { bell } = control;
    this.#postOutput();
    control.sleep(ms, true, bell);
  }

  call({ id, name, argsJson }: HostCall, job: LiveJob): CallReply | null {
    const { control, port } = this.#link;
    this.checkIn(job);
    if (job.isStopping) return null;
    // It would be the reply to an earlier job, which had stopped waiting.
    if (id === 1) receiveMessageOnPort(port);
    this.#postOutput();
    const { stdout, stderr } = job.output.soFar();
    const call = { id, name, argsJson: argsJson.toString(), atBytes: stdout.length + stderr.length };
    // Both come first. Once it hears of the call, the main thread may take this one's processor, and looks for a free core.
    const endPause = control.beginPause();
    control.setAsleep(true);
    port.postMessage({ call } satisfies News);
    this.#countWait(job, endPause());
    const reply = this.#awaitReply(call, job);
    control.setAsleep(false);
    return reply;
  }

  /** A command is answered even while the job is paused. */
  keepAlive(): number {
    if (!this.#isServing) return keepAliveAtEnd(this.#link.control);
    this.#link.control.giveSignOfLife();
    return 0;
  }

  #awaitReply({ id, name }: MadeCall, job: LiveJob): CallReply | null {
    const { control, port } = this.#link;
    for (;;) {
      const { bell } = control;
      const reply: CallReply | undefined = receiveMessageOnPort(port)?.message;
      if (reply !== undefined) return reply;
      if (this.#waitedMs >= this.#waitMs) {
        const message = `wait limit of ${this.#waitMs} ms exceeded: call ${id}, to ${name}, was not answered within limits.waitMs`;
        return { status: 'time_limit', message };
      }
      const endPause = control.beginPause();
      this.#serve(job, true);
      this.#postOutput();
      if (!job.isStopping) control.waitForRing(bell, this.#waitMs - this.#waitedMs);
      this.#countWait(job, endPause());
      if (job.isStopping) return null;
    }
  }

  #countWait(job: LiveJob, ms: number): void {
    this.#waitedMs += ms;
    job.skipTime(ms);
  }

  /** Takes a cancellation or a command. */
  #serve(job: LiveJob, isInPause = false): void {
    const { control, parent } = this.#link;
    if (control.cancelled) {
      job.cancel();
      return;
    }
    const command = control.take();
    if (command === null) return;
    const endPause = !isInPause && walksHeap(command) && this.#walkedMs < FREE_WALKS_MS ? control.beginPause() : null;
    this.#isServing = true;
    const answer = obey(command, job);
    this.#isServing = false;
    const walkMs = endPause?.() ?? 0;
    this.#walkedMs += walkMs;
    job.skipTime(walkMs);
    const transfer = answer instanceof Uint8Array ? [answer.buffer as ArrayBuffer] : [];
    parent.postMessage({ answer } satisfies Reply, transfer);
  }

  /** A job that nobody follows posts nothing. */
  #postOutput(): void {
    if (this.#output === null || !this.#link.control.isFollowed) return;
    const all = this.#output.soFar();
    const posted = this.#postedBytes;
    if (all.stdout.length === posted.stdout && all.stderr.length === posted.stderr) return;
    const takeNew = (part: keyof Streams): Uint8Array<ArrayBuffer> => {
      const bytes = new Uint8Array(all[part].subarray(posted[part]));
      posted[part] += bytes.length;
      return bytes;
    };
    const written = { stdout: takeNew('stdout'), stderr: takeNew('stderr'), order: takeNew('order') };
    const transfer = Object.values(written).map(({ buffer }) => buffer);
    this.#link.port.postMessage({ written } satisfies News, transfer);
    this.#postedMs = performance.now();
  }
}
