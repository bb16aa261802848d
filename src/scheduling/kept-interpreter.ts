// What a kept interpreter is: an image, which each job that ends well replaces. A job never changes the image that it starts
// from, so going back after a stop is only a matter of not replacing it.
import type { MemoryFigures } from '../../sandboxes/allocator/types.ts';
import { type Image, sourceFileOf } from '../../sandboxes/types.ts';
import type { Result } from '../../workers/protocol.ts';
import type { Node } from '../execution/node.ts';
import { type JobFacts, QUEUED } from '../execution/record.ts';
import type { EndReason, Interpreter, InterpreterPlan } from '../model/interpreter.ts';
import type { JobRequest } from '../model/request.ts';
import { weighBytes } from '../model/stored-request.ts';
import { isoTime } from '../support/time.ts';
import type { Schedulable, Scheduler } from './scheduler.ts';

interface State {
  /** Null until its setup has run. */
  image: Image | null;
  /** These two describe the image. */
  memory: MemoryFigures;
  reports: Uint8Array | null;
  lastJob: string | null;
  /** The setup's seed is the same for all the interpreters of a script, so the first job brings its own. */
  isSeeded: boolean;
}

const EMPTY: State = { image: null, memory: QUEUED.memory, reports: QUEUED.reports, lastJob: null, isSeeded: false };

type Settings = Omit<Interpreter, 'id' | 'tenant' | 'memory' | 'lastJob' | 'expiresAt'>;

/** What the service's budget counts for a new one: its limit, and as much again for the copy that it can go back to. */
export function firstServiceBytes(setup: JobRequest): number {
  const { memoryBytes } = setup.limits;
  return memoryBytes + Math.max(memoryBytes, weighBytes(setup));
}

/** It stands in the scheduler's queue for its next job. */
export class KeptInterpreter implements Schedulable {
  readonly id: string;
  readonly tenant: string;
  readonly wantedBytes = 0;
  kept: 'promised' | 'leased' = 'promised';
  /** Set as soon as it is to end. */
  endReason: EndReason | null = null;
  expiresMs = 0;
  readonly #settings: Settings;
  readonly #node: Node;
  readonly #scheduler: Scheduler<Schedulable>;
  #serviceBytes: number;
  #state = EMPTY;
  #setupJob: string | undefined;
  /** What it goes back to, until the last job's result is stored. */
  #before: State | null = null;
  #endLease: (() => void) | null = null;

  /** Sets its memory aside, until `close`. */
  constructor(
    id: string,
    tenant: string,
    { setup, limits, idleMs }: InterpreterPlan,
    node: Node,
    scheduler: Scheduler<Schedulable>,
  ) {
    const { language, script = null, name, returnFiles, functions, debug } = setup;
    this.id = id;
    this.tenant = tenant;
    this.#settings = { language, script, name, returnFiles, functions, limits, debug, idleMs, createdAt: isoTime() };
    this.#node = node;
    this.#scheduler = scheduler;
    this.#serviceBytes = firstServiceBytes(setup);
    scheduler.setAside(tenant, this.limitBytes, this.#serviceBytes);
  }

  get limitBytes(): number {
    return this.#settings.limits.memoryBytes;
  }

  get serviceBytes(): number {
    return this.#serviceBytes;
  }

  /** Callers can see it. */
  get isReady(): boolean {
    return this.#state.image !== null && this.endReason === null;
  }

  get reports(): Uint8Array | null {
    return this.#state.reports;
  }

  touch(): void {
    this.expiresMs = Date.now() + this.#settings.idleMs;
  }

  describe(): Interpreter {
    const { memory, lastJob } = this.#state;
    return { id: this.id, tenant: this.tenant, ...this.#settings, memory, lastJob, expiresAt: isoTime(this.expiresMs) };
  }

  /** Call it just before a job runs in it. The first is its setup. */
  start(facts: JobFacts): void {
    const { image, memory, lastJob, isSeeded } = this.#state;
    this.kept = 'leased';
    this.#endLease ??= this.#node.metrics.openLease(this.tenant, this.limitBytes);
    if (image === null) {
      this.#setupJob = facts.id;
      return;
    }
    const { name, runsStored, keepsRandom } = facts.request;
    facts.start = {
      image,
      runs: runsStored ? 'stored' : 'source',
      leavesImage: true,
      keepsRandom: isSeeded && keepsRandom,
    };
    facts.carried = memory;
    const sourceFile = runsStored ? undefined : sourceFileOf(name, image);
    facts.lineage = { sourceFile, previousJob: lastJob ?? undefined, setupJob: this.#setupJob };
  }

  /** Call it as soon as that job has ended. `settle` follows. */
  end({ id, request }: JobFacts, { image, memory, reports }: Result): void {
    if (request.onlyLooks) return;
    const lastJob = request.setup === undefined ? id : null;
    this.#before = this.#state;
    if (image === undefined) this.#become({ ...this.#state, lastJob });
    else this.#become({ image, memory, reports, lastJob, isSeeded: lastJob !== null });
    this.touch();
  }

  /** A job whose result was not stored has no effect: it may run again. */
  settle(isStored: boolean): void {
    if (!isStored && this.#before !== null) this.#become(this.#before);
    this.#before = null;
  }

  close(): void {
    this.#before = null;
    this.#become(EMPTY);
    this.#scheduler.setAside(this.tenant, -this.limitBytes, -this.#serviceBytes);
    this.#endLease?.();
  }

  #become(next: State): void {
    const { limitBytes } = this;
    const serviceBytes = limitBytes + Math.max(limitBytes, (next.image?.sizeBytes ?? 0) + (next.reports?.length ?? 0));
    this.#scheduler.setAside(this.tenant, 0, serviceBytes - this.#serviceBytes);
    this.#serviceBytes = serviceBytes;
    this.#node.memoryTotals.keep(this.tenant, this.#state.memory, next.memory);
    this.#state = next;
  }
}
