// What passes between a running job and its caller, seen from the main thread: its output, its calls and their answers.
import type { MessagePort } from 'node:worker_threads';
import type { ControlBlock } from '../../workers/control.ts';
import type { AskedCall, Transcript } from '../../workers/output.ts';
import type { CallReply, MadeCall, News } from '../../workers/protocol.ts';
import { type AnswerText, MAX_ANSWER_BYTES, readAnswer } from '../model/calls.ts';
import { LiveTranscript } from './transcript.ts';

export class Dialogue {
  /** Called when the transcript has grown. */
  onNews: () => void = () => {};
  /** The script waits until `answer` or `refuse` is called. */
  onCall: (call: MadeCall) => void = () => {};
  readonly #control: ControlBlock;
  readonly #port: MessagePort;
  readonly #transcript = new LiveTranscript();
  #open: { id: number; json: string } | null = null;
  #expected: { id: number; resolve(text: AnswerText | null): void } | null = null;
  #roomBytes = MAX_ANSWER_BYTES;
  /** Once this is set the control block and the port belong to the next job. */
  #isOver = false;

  constructor(control: ControlBlock, port: MessagePort) {
    this.#control = control;
    this.#port = port;
  }

  get isOver(): boolean {
    return this.#isOver;
  }

  /** The call that the caller has been asked, and has yet to answer. */
  get openCall(): { id: number; json: string } | null {
    return this.#open;
  }

  get askedCalls(): readonly AskedCall[] {
    return this.#transcript.calls;
  }

  /** What further answers may add up to. */
  get roomBytes(): number {
    return this.#roomBytes;
  }

  /** From the first time on, the worker sends what the job writes. */
  follow(): Transcript {
    if (!this.#isOver) this.#control.follow();
    return this.#transcript;
  }

  /** Puts the call to the caller, unless that has been done. */
  ask({ id, name, argsJson, atBytes }: MadeCall): void {
    if (this.#isOver || this.#open?.id === id) return;
    const json = `{"id":${id},"name":${JSON.stringify(name)},"args":${argsJson}}`;
    this.#open = { id, json };
    this.#transcript.calls.push({ atBytes, json });
    this.onNews();
  }

  /** Settled by the next `offer` for that call, or with null by the job's end. */
  expect(id: number): Promise<AnswerText | null> {
    return new Promise((resolve) => (this.#expected = { id, resolve }));
  }

  /** The answer has been stored. Null says only that the store is to be asked. */
  offer(id: number, text: AnswerText | null): void {
    if (this.#expected?.id === id) this.#expected.resolve(text);
  }

  answer(text: AnswerText): void {
    this.#roomBytes -= Buffer.byteLength(text);
    this.#reply(readAnswer(text));
  }

  /** Ends the job as `error`. */
  refuse(message: string): void {
    this.#reply({ status: 'error', message });
  }

  // The rest is for the worker that runs it.

  receive(news: News): void {
    if ('call' in news) {
      this.onCall(news.call);
    } else {
      this.#transcript.add(news.written);
      this.onNews();
    }
  }

  end(): void {
    this.#isOver = true;
    this.#open = null;
    this.#expected?.resolve(null);
  }

  #reply(reply: CallReply): void {
    if (this.#isOver) return;
    this.#open = null;
    this.#port.postMessage(reply);
    this.#control.ring();
  }
}
