// A script's calls to its caller's functions, in any language: which may be made, and what they count against.
import { isUtf8 } from 'node:buffer';
import { Stop } from '../allocator/stop.ts';
import { type HostAnswer, type HostCall, MAX_HOST_CALLS } from '../types.ts';
import type { JobServices } from './callbacks.ts';

export class HostCalls {
  private readonly job: JobServices;
  private readonly isSetup: boolean;
  private readonly waitForAnswer: (call: HostCall) => HostAnswer;
  private count = 0;

  constructor(job: JobServices, isSetup: boolean, waitForAnswer: (call: HostCall) => HostAnswer) {
    this.job = job;
    this.isSetup = isSetup;
    this.waitForAnswer = waitForAnswer;
  }

  /**
   * Blocks until there is an answer, and may end the job. `encodeArgs` gives a JSON array, and is to stop the job with
   * `exceeded` once that is longer than `maxBytes`. The heap must be whole, as for `poll`.
   */
  call(name: string, encodeArgs: (bound: { maxBytes: number; exceeded(): Stop }) => Buffer): HostAnswer {
    const { job } = this;
    const { output } = job;
    if (this.isSetup) return { error: `the host function ${name} cannot be called in a setup` };
    // An earlier job of the interpreter may have left the script a way to name it.
    if (!job.script.functions.includes(name)) return { error: `${name} is not one of this job's functions` };
    if (this.count === MAX_HOST_CALLS) throw new Stop('output_limit', `limit of ${MAX_HOST_CALLS} host calls exceeded`);
    const by = `the arguments of ${name}`;
    const argsJson = encodeArgs({ maxBytes: output.remainingBytes, exceeded: () => output.exceeded(by) });
    output.charge(argsJson.length, by);
    if (!isUtf8(argsJson)) job.warn(`a string in ${by} is not UTF-8: its other bytes became U+FFFD`);
    return this.waitForAnswer({ id: ++this.count, name, argsJson });
  }
}
