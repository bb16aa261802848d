// One follower's wait for the news or the end of a job.
import type { JobText } from '../model/job.ts';
import type { Dispatcher } from './dispatcher.ts';

/** A follower looks again after this, since a cluster may lose the message that would wake it. */
const LOOK_AGAIN_AFTER_MS = 1000;

/** Whoever the news is for, such as a response. */
export type Reader = NodeJS.EventEmitter & { readonly destroyed: boolean };

export class Watch {
  /** As `Jobs.wait` gives it; null too once the watch or its reader has closed. */
  readonly ended: Promise<JobText | null>;
  /** `ended` is settled. */
  isOver = false;
  readonly close: () => void;
  #hasNews = false;
  #resume: () => void = () => {};

  constructor(dispatcher: Dispatcher, id: string, reader?: Reader) {
    const wake = (): void => {
      this.#hasNews = true;
      this.#resume();
    };
    const end = (): void => {
      this.isOver = true;
      wake();
    };
    const timer = setInterval(wake, LOOK_AGAIN_AFTER_MS);
    const unfollow = dispatcher.followers.add(id, wake);
    this.ended = dispatcher.wait(id);
    this.ended.then(end, end);
    this.close = () => {
      clearInterval(timer);
      unfollow();
      dispatcher.waiters.giveUp(id, this.ended);
      reader?.off('close', this.close);
    };
    if (reader?.destroyed) this.close();
    else reader?.on('close', this.close);
  }

  /** Call it before looking at the job, so that what happens meanwhile is not missed. */
  reset(): void {
    this.#hasNews = false;
  }

  /** Resolves once there may be news since the last `reset`. */
  async woken(): Promise<void> {
    if (!this.#hasNews) await new Promise<void>((resolve) => (this.#resume = resolve));
  }
}
