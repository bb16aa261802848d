// One run of a script, as its interpreter sees it: the limits, the streams, and the link to the supervisor. Whatever
// here ends the job does so by throwing a `Stop`, which the interpreter must let pass.
import { Debugger } from '../allocator/debug/debugger.ts';
import { Timeline } from '../allocator/debug/timeline.ts';
import type { Heap } from '../allocator/heap.ts';
import { Stop } from '../allocator/stop.ts';
import type { LiveOptions, MemoryFigures, ReportPart } from '../allocator/types.ts';
import { type FileTree, JOB_FOLDER } from '../files/tree.ts';
import type { HostAnswer, HostCall, LiveJob, Script, Supervisor } from '../types.ts';
import type { Engine, JobServices } from './callbacks.ts';
import { capturePart } from './capture.ts';
import { type Given, givenIn } from './given.ts';
import { HostCalls } from './host-calls.ts';
import { openFiles } from './job-files.ts';
import { MemoryControls } from './memory-controls.ts';
import { Output } from './output.ts';
import type { Plan } from './plan.ts';
import { decodeSource, type Legacy } from './source.ts';
import { FINE_SAMPLING, StepSampler, USUAL_SAMPLING } from './step-sampler.ts';

/** About the steps between looks at the clock: tens of microseconds. */
export const SLICE_STEPS = 10_000;
const CHECK_IN_MS = 1;
const MAX_WARNINGS = 20;

export class Job implements LiveJob, JobServices {
  readonly script: Script;
  readonly plan: Plan | null;
  readonly heap: Heap;
  readonly debug: Debugger;
  readonly memory: MemoryControls;
  readonly output: Output;
  readonly timeline: Timeline;
  readonly warnings: string[] = [];
  /** Made when the script first looks for a file, which most never do. */
  openedFiles: FileTree | null = null;
  readonly interpreter: Engine;
  readonly supervisor: Supervisor;
  private startMs = performance.now();
  private stepLimit: number;
  private countedSteps = 0;
  /** The meter's steps and the host's are sampled apart, so that the host need not ask the meter where it stands. */
  private meterSampler: StepSampler;
  private hostSampler: StepSampler;
  /** Of the meter's, until the limit is checked. Samples have no say in it, so profiling never moves a stop. */
  private stepsToCheck: number;
  private unreadStdin: Uint8Array | null = null;
  private ownHostCalls: HostCalls | null = null;
  private ownGiven: Given | null = null;
  private variables: Map<string, string> | null = null;
  private nextCheckInMs = CHECK_IN_MS;
  /** Set during a check-in, and thrown after it. */
  private pendingStop: Stop | null = null;

  constructor(script: Script, interpreter: Engine, supervisor: Supervisor, plan: Plan | null = null) {
    this.script = script;
    this.plan = plan;
    this.interpreter = interpreter;
    this.supervisor = supervisor;
    this.heap = interpreter.heap;
    this.debug = new Debugger(this.heap, script.debug);
    this.memory = new MemoryControls(this, this.debug);
    this.output = new Output(script.limits.outputBytes);
    this.timeline = new Timeline(this.heap);
    this.stepLimit = script.limits.steps ?? Infinity;
    this.stepsToCheck = this.nextCheck();
    const sampling = script.debug.profile ? FINE_SAMPLING : USUAL_SAMPLING;
    this.meterSampler = new StepSampler(this.debug.profiler, sampling);
    this.hostSampler = new StepSampler(this.debug.profiler, sampling);
  }

  /** The request's files, or those of the request that made the job's image. */
  get given(): Given {
    this.ownGiven ??= this.plan?.given ?? givenIn(this.script);
    return this.ownGiven;
  }

  get files(): FileTree {
    this.openedFiles ??= openFiles(this, this.interpreter, this.plan?.past?.tree ?? null);
    return this.openedFiles;
  }

  get hostCalls(): HostCalls {
    this.ownHostCalls ??= new HostCalls(this, this.plan?.runs === 'setup', (call) => this.waitForAnswer(call));
    return this.ownHostCalls;
  }

  /** Whether any file can have been opened or written, by this job or an earlier one. */
  get mayHaveFiles(): boolean {
    return this.openedFiles !== null || this.plan !== null;
  }

  /** Unlike `files`, this makes no tree. */
  get workingFolder(): string {
    return (this.openedFiles ?? this.plan?.past?.tree)?.workingFolder ?? JOB_FOLDER;
  }

  /** Answers how many bytes there were. */
  readStdin(into: Uint8Array): number {
    const { stdin } = this.script;
    this.unreadStdin ??= typeof stdin === 'string' ? Buffer.from(stdin) : stdin;
    const part = this.unreadStdin.subarray(0, into.length);
    into.set(part);
    this.unreadStdin = this.unreadStdin.subarray(part.length);
    return part.length;
  }

  /** A variable of the request's `env`, or of the image's. */
  variable(name: string): string | undefined {
    this.variables ??= new Map(this.script.env);
    return this.variables.get(name) ?? this.plan?.past?.env.get(name);
  }

  elapsedMs(): number {
    return performance.now() - this.startMs;
  }

  /** The time that the script sees, since 1970. */
  nowMs(): number {
    const clock = this.plan?.clock;
    return clock ? Math.floor(clock.nowMicroseconds() / 1000) : Date.now();
  }

  nowSeconds(): number {
    return Math.floor(this.nowMs() / 1000);
  }

  nowMicroseconds(): number {
    return this.plan?.clock?.nowMicroseconds() ?? (performance.timeOrigin + performance.now()) * 1000;
  }

  /** For how long the script sees its interpreter to have run. The thread's time would tell of other jobs. */
  ranMs(): number {
    const { plan } = this;
    return plan?.clock ? plan.clock.look() / 1000 : (plan?.past?.ranMs ?? 0) + this.elapsedMs();
  }

  /** For the host's own work after the script. It is still timed. */
  withoutSteps<Result>(work: () => Result): Result {
    const { stepLimit, countedSteps, meterSampler, hostSampler } = this;
    this.stepLimit = Infinity;
    this.meterSampler = this.hostSampler = new StepSampler(null, USUAL_SAMPLING);
    try {
      return work();
    } finally {
      this.stepLimit = stepLimit;
      this.countedSteps = countedSteps;
      this.meterSampler = meterSampler;
      this.hostSampler = hostSampler;
    }
  }

  /** How many steps may run before the next `tick`. */
  slice(): number {
    return Math.max(0, Math.min(this.meterSampler.stepsLeft, this.stepsToCheck));
  }

  /** The interpreter has run `steps` more, and `pendingSteps` is 0 again. Answers the next `slice`. */
  tick(steps: number): number {
    this.countedSteps += steps;
    if (this.meterSampler.count(steps)) this.meterSampler.sample(this.countedSteps - this.stepLimit);
    this.stepsToCheck -= steps;
    if (this.stepsToCheck < 0) {
      this.checkSteps();
      this.stepsToCheck = this.nextCheck();
    }
    this.poll();
    return this.slice();
  }

  /** Counts work that the host did for the script, in steps of a few nanoseconds, and may check the limits. */
  charge(steps: number): void {
    this.countedSteps += steps;
    // Under a limit, the meter never has more than a slice pending.
    if (this.hostSampler.count(steps) || this.countedSteps + SLICE_STEPS > this.stepLimit) this.reviewCharges();
  }

  private reviewCharges(): void {
    const hasSampled = this.hostSampler.sample(this.countedSteps - this.stepLimit);
    this.checkSteps();
    if (hasSampled) this.poll();
  }

  private nextCheck(): number {
    return this.script.limits.steps === null ? Infinity : Math.min(SLICE_STEPS, this.stepLimit - this.countedSteps);
  }

  checkSteps(): void {
    if (this.countedSteps + this.interpreter.pendingSteps() > this.stepLimit) {
      throw new Stop('step_limit', `step limit of ${this.stepLimit} steps exceeded`);
    }
  }

  /** Checks the deadline and serves the supervisor. The heap must be whole. */
  poll(): void {
    const ms = this.elapsedMs();
    const { timeMs } = this.script.limits;
    if (ms >= timeMs) throw new Stop('time_limit', `time limit of ${timeMs} ms exceeded`);
    if (ms < this.nextCheckInMs) return;
    this.timeline.observe(ms);
    this.supervisor.checkIn(this);
    if (this.pendingStop !== null) throw this.pendingStop;
    this.nextCheckInMs = this.elapsedMs() + CHECK_IN_MS;
  }

  /** Waits, for ever if need be, while the deadline and the supervisor are served. */
  sleep(ms: number): void {
    const untilMs = this.elapsedMs() + ms;
    for (let nowMs = this.elapsedMs(); nowMs < untilMs; nowMs = this.elapsedMs()) {
      this.nextCheckInMs = 0;
      this.poll();
      this.supervisor.sleep(Math.max(0, Math.min(untilMs, this.script.limits.timeMs) - this.elapsedMs()));
    }
    this.plan?.clock?.skip(ms);
  }

  private waitForAnswer(call: HostCall): HostAnswer {
    this.checkSteps();
    this.poll();
    const answer = this.supervisor.call?.(call, this) ?? null;
    if (this.pendingStop !== null) throw this.pendingStop;
    if (answer === null) return { error: `nobody is there to answer ${call.name}` };
    if ('status' in answer) throw new Stop(answer.status, answer.message);
    return answer;
  }

  /** The stop for the heap's last refusal, or for a request of `requestedBytes` that was never put to it. */
  outOfMemory(requestedBytes?: number): Stop<'memory_limit'> {
    if (requestedBytes !== undefined) this.heap.refuse(requestedBytes, false);
    return new Stop('memory_limit', this.heap.describeRefusal());
  }

  warn(warning: string): void {
    if (this.warnings.length < MAX_WARNINGS && !this.warnings.includes(warning)) this.warnings.push(warning);
  }

  /** The script's or a module's source as UTF-8, less any byte-order mark. Its warning, if any, is recorded. */
  decode(name: string, source: string | Uint8Array, legacy: Legacy): Buffer {
    const { bytes, warning } = decodeSource(name, source, legacy);
    if (warning !== null) this.warn(warning);
    return bytes;
  }

  figures(): MemoryFigures {
    return this.heap.figures();
  }

  steps(): number {
    return Math.min(this.stepLimit, this.countedSteps + this.interpreter.pendingSteps());
  }

  cancel(): void {
    this.pendingStop ??= new Stop('cancelled', 'the job was cancelled');
  }

  get isStopping(): boolean {
    return this.pendingStop !== null;
  }

  skipTime(ms: number): void {
    this.startMs += ms;
  }

  configure(options: Partial<LiveOptions>): void {
    this.debug.configure(options);
  }

  validate(): { valid: boolean; packets: number } {
    const packets = this.heap.currentPackets;
    try {
      this.debug.checkBlocks();
      return { valid: true, packets };
    } catch (thrown) {
      if (!(thrown instanceof Stop)) throw thrown;
      this.pendingStop = thrown;
      return { valid: false, packets };
    }
  }

  report(part: ReportPart): Uint8Array {
    return capturePart(this, this.elapsedMs(), part);
  }
}
