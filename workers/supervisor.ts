// The worker's end of live control: it publishes a running job's figures and serves the commands in the control block.
import type { MessagePort } from 'node:worker_threads';
import type { LiveJob, Supervisor } from '../sandboxes/types.ts';
import type { ControlBlock } from './control.ts';
import type { Command, Reply } from './protocol.ts';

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
}

/** Without `parent`, it is for a setup that is run again before a job: commands wait for the job itself. */
export function createSupervisor(control: ControlBlock, parent: MessagePort | null): Supervisor {
  const takesCommands = parent !== null;
  return {
    checkIn(job) {
      if (takesCommands) control.publish(job.figures(), job.steps());
      for (;;) {
        if (control.cancelled) return job.cancel();
        const command = takesCommands ? control.take() : null;
        if (command !== null) {
          const answer = obey(command, job);
          const transfer = answer instanceof Uint8Array ? [answer.buffer as ArrayBuffer] : [];
          parent?.postMessage({ answer } satisfies Reply, transfer);
        }
        if (!control.isPaused || job.isStopping) return;
        job.skipTime(control.waitForTurn(takesCommands));
      }
    },
    sleep: (ms) => control.sleep(ms, takesCommands),
  };
}
