// Writes to the command's two streams in one order, and sees that each byte of a script's output is written once.
import type { Job } from '../../library/types.ts';
import { codeOf, reasonOf } from '../errors.ts';

export type StreamName = 'stdout' | 'stderr';

/** What a job that is under way tells. */
export interface Listener {
  output(stream: StreamName, contents: { text?: string; base64?: string }): void;
  /** A new attempt begins, and gives its output from the start. */
  restart(): void;
}

const NEWLINE = 0x0a;

const bytesOf = (text = '', base64?: string): Buffer =>
  base64 === undefined ? Buffer.from(text) : Buffer.from(base64, 'base64');

/** A reader such as `head` may stop early. Any other failure has lost output, and is an error. */
function write(stream: NodeJS.WriteStream, data: string | Buffer): Promise<Error | null> {
  return new Promise((resolve) => {
    if (stream.destroyed) return resolve(null);
    stream.write(data, (error) =>
      resolve(!error || codeOf(error) === 'EPIPE' ? null : new Error(`Cannot write the output: ${reasonOf(error)}.`)),
    );
  });
}

export class Printer implements Listener {
  #heardBytes = { stdout: 0, stderr: 0 };
  readonly #printedBytes = { stdout: 0, stderr: 0 };
  #isInLine = false;
  /** With the first failure, once all is written. Both streams may lead to one pipe, so each write waits for the last. */
  #written: Promise<Error | null> = Promise.resolve(null);

  constructor() {
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  }

  output(stream: StreamName, { text, base64 }: { text?: string; base64?: string }): void {
    const bytes = bytesOf(text, base64);
    const fresh = bytes.subarray(this.#printedBytes[stream] - this.#heardBytes[stream]);
    this.#heardBytes[stream] += bytes.length;
    if (fresh.length === 0) return;
    this.#printedBytes[stream] += fresh.length;
    if (stream === 'stderr') this.#isInLine = fresh.at(-1) !== NEWLINE;
    this.write(stream, fresh);
  }

  restart(): void {
    this.#heardBytes = { stdout: 0, stderr: 0 };
    if (this.#printedBytes.stdout + this.#printedBytes.stderr === 0) return;
    this.say('guardzone: warning: the job has started again. Its output goes on from as much as was printed.\n');
  }

  /** Prints whatever of the job's output has not come already. */
  finish({ stdout, stdoutBase64, stderr, stderrBase64 }: Job): void {
    this.#heardBytes = { stdout: 0, stderr: 0 };
    this.output('stdout', { text: stdout, base64: stdoutBase64 });
    this.output('stderr', { text: stderr, base64: stderrBase64 });
  }

  /** For the command's own words, which begin on a line of their own. */
  say(text: string): void {
    if (text === '') return;
    this.write('stderr', this.#isInLine ? `\n${text}` : text);
    this.#isInLine = false;
  }

  write(stream: StreamName, data: string | Buffer): void {
    this.#written = this.#written.then((failure) => failure ?? write(process[stream], data));
  }

  async flush(): Promise<void> {
    const failure = await this.#written;
    if (failure !== null) throw failure;
  }
}
