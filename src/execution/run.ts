// One job on one worker, seen from the main thread: its figures, and the commands that are sent to it.
import type { MessagePort } from 'node:worker_threads';
import type { LiveOptions } from '../../sandboxes/allocator/types.ts';
import type { FinalStatus } from '../../sandboxes/types.ts';
import type { ControlBlock } from '../../workers/control.ts';
import { withCalls } from '../../workers/output.ts';
import type { Answers, Command, ReportPart, Result, Validation } from '../../workers/protocol.ts';
import { outputAtCall } from '../model/job.ts';
import { Dialogue } from './dialogue.ts';
import { type JobFacts, QUEUED, resultWithoutScript, type Standing } from './record.ts';

type Answer = Answers[keyof Answers];

interface Pending {
  command: Command;
  readonly askers: ((answer: Answer | null) => void)[];
}

/** Each command answers null, or false, if the job ends before it is taken. */
export class Run {
  /** `facts.debug` follows each change that the job has really taken. */
  readonly facts: JobFacts;
  readonly dialogue: Dialogue;
  readonly #control: ControlBlock;
  readonly #startMs = performance.now();
  /** The first is in the slot or being answered. Like commands are merged, so there are never more than six. */
  #pending: Pending[] = [];
  #cancelled = false;
  /** Once this is set the control block belongs to the next job, and must not be touched. */
  #result: Result | null = null;

  constructor(facts: JobFacts, control: ControlBlock, port: MessagePort) {
    this.facts = facts;
    this.dialogue = new Dialogue(control, port);
    this.#control = control;
  }

  get cancelled(): boolean {
    return this.#cancelled;
  }

  /** By the job's own clock. That stops only when the job has really paused, so one that hangs is still found out. */
  get elapsedMs(): number {
    return performance.now() - this.#startMs - this.#control.progress().pausedMs;
  }

  get isAsleep(): boolean {
    return this.#control.isAsleep;
  }

  /** Whether the worker has taken a command and its reply has not come yet. */
  get awaitsReply(): boolean {
    return this.#pending.length > 0;
  }

  standing(): Standing {
    if (this.#result !== null) return this.#result;
    const { openCall } = this.dialogue;
    const output = openCall === null ? QUEUED.output : outputAtCall(openCall.json);
    return { ...QUEUED, ...this.#control.progress(), status: 'running', runMs: this.elapsedMs, output };
  }

  cancel(): void {
    this.#cancelled = true;
    if (this.#result === null) this.#control.cancel();
  }

  /** It pauses at its next check-in. Meanwhile it takes commands, and can be cancelled. */
  setPaused(isPaused: boolean): void {
    if (this.#result === null) this.#control.setPaused(isPaused);
  }

  async configure(options: Partial<LiveOptions>): Promise<boolean> {
    return (await this.#ask({ op: 'configure', options })) !== null;
  }

  validate(): Promise<Validation | null> {
    return this.#ask({ op: 'validate' });
  }

  report(part: ReportPart): Promise<Uint8Array | null> {
    return this.#ask({ op: 'report', part });
  }

  // The rest is for the worker that runs it.

  /** Null stands for a reply that will never come. */
  receive(answer: Answer | null): void {
    const pending = this.#pending.shift();
    if (pending === undefined) return;
    if (answer !== null) this.#noteTaken(pending.command);
    for (const asker of pending.askers) asker(answer);
    const [next] = this.#pending;
    if (next !== undefined) this.#control.send(next.command);
  }

  /** Replies travel apart from the result and may come after it, so a command that was taken is kept. */
  end(result: Result): void {
    result.pausedMs = this.#control.progress().pausedMs;
    // Without reports, the output was lost too.
    if (result.reports !== null) result.output = withCalls(result.output, this.dialogue.askedCalls);
    this.#result = result;
    this.dialogue.end();
    const [first] = this.#pending;
    if (first === undefined) return;
    const taken = !this.#control.hasCommand;
    if (taken) this.#noteTaken(first.command);
    for (const { askers } of this.#pending.splice(taken ? 1 : 0)) for (const asker of askers) asker(null);
  }

  /** The result of a job whose worker is gone: all that is left is in the control block. */
  lost(status: FinalStatus, message: string): Result {
    const result = resultWithoutScript(status, this.facts.request.name, message);
    return { ...result, ...this.#control.progress(), runMs: this.elapsedMs, reports: null };
  }

  #noteTaken(command: Command): void {
    if (command.op === 'configure') this.facts.debug = { ...this.facts.debug, ...command.options };
  }

  #ask<Asked extends Command>(command: Asked): Promise<Answers[Asked['op']] | null> {
    if (this.#result !== null) return Promise.resolve(null);
    return new Promise((resolve) => {
      const asker = resolve as (answer: Answer | null) => void;
      for (const waiting of this.#pending.slice(1)) {
        const merged = merge(waiting.command, command);
        if (merged === null) continue;
        waiting.command = merged;
        waiting.askers.push(asker);
        return;
      }
      if (this.#pending.push({ command, askers: [asker] }) === 1) this.#control.send(command);
    });
  }
}

/** One command that does the work of both, if there is one. */
function merge(first: Command, second: Command): Command | null {
  if (first.op === 'configure' && second.op === 'configure') {
    return { op: 'configure', options: { ...first.options, ...second.options } };
  }
  if (first.op === 'report' && second.op === 'report') return first.part === second.part ? first : null;
  return first.op === second.op ? first : null;
}
