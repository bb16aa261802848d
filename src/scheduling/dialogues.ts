// Jobs' events and calls, as the routes and the library see them, wherever the jobs run. Methods throw a `Problem` to refuse.
import { transcriptOf } from '../../workers/output.ts';
import type { Run } from '../execution/run.ts';
import { type Cursor, cursorAt, readEvents } from '../execution/transcript.ts';
import type { AnswerVerdict, CallRecord, GivenAnswer } from '../model/calls.ts';
import { END_POSITION, eventId, FIRST_PLACE, type JobEvent, type Place, startOf } from '../model/events.ts';
import { detailsOf, hasEnded, type JobText, NO_OUTPUT_JSON } from '../model/job.ts';
import type { JobRequest } from '../model/request.ts';
import type { Dispatcher } from './dispatcher.ts';
import { type Findings, type Inquiry, inquire } from './followers.ts';
import type { JobStore } from './store.ts';
import { type Reader, Watch } from './watch.ts';

export interface Following {
  /** The job as it was just now, for the first event. */
  job: JobText;
  /** Null for the beginning. */
  after: Place | null;
  /** It gives up when this closes. */
  reader?: Reader;
  /** Called as soon as the reader holds the whole job, however far behind it is. */
  onEnd?(job: JobText): void;
}

export class Dialogues {
  readonly #dispatcher: Dispatcher;
  readonly #store: JobStore;

  constructor(dispatcher: Dispatcher, store: JobStore) {
    this.#dispatcher = dispatcher;
    this.#store = store;
  }

  /**
   * Gives them some at a time, and none now and then while there is no news. There is no `end` if the service drains
   * first, the job is deleted, or the reader goes.
   */
  async *events({ job, after, reader, onEnd }: Following): AsyncGenerator<JobEvent[]> {
    let cursor = cursorAt(after ?? FIRST_PLACE);
    const toldAttempts = after === null ? Math.max(detailsOf(job).attempts, 1) : 1;
    /** A reader who has seen nothing of an earlier start is told only of a crash. */
    const tellOfStart = (started: JobText, { seen }: Cursor): JobEvent[] =>
      cursor.seen.start !== 0 || detailsOf(started).attempts > toldAttempts
        ? [{ id: eventId(seen), type: 'job', job: started }]
        : [];
    const watch = new Watch(this.#dispatcher, job.id, reader);
    watch.ended.then((ended) => ended && onEnd?.(ended)).catch(() => {});
    try {
      yield after === null ? [{ id: eventId(FIRST_PLACE), type: 'job', job }] : [];
      while (!watch.isOver) {
        watch.reset();
        const found = await this.#inquire(job.id, { about: 'events', cursor });
        if (found === null) {
          yield [];
          await watch.woken();
        } else {
          yield found.job === undefined ? found.events : [...tellOfStart(found.job, found.cursor), ...found.events];
          ({ cursor } = found);
        }
      }
    } finally {
      watch.close();
    }

    const ended = await watch.ended;
    if (ended === null || !hasEnded(ended.status)) return;
    const { attempts, usage } = detailsOf(ended);
    const start = startOf(attempts, usage.queueMs);
    if (start !== cursor.seen.start) {
      const beginning = cursorAt({ start, position: 0 });
      yield tellOfStart({ ...ended, output: null }, beginning);
      cursor = beginning;
    }
    const transcript = transcriptOf(ended.output ?? NO_OUTPUT_JSON);
    for (let hasMore = true; hasMore; ) {
      const reading = readEvents(transcript, cursor);
      ({ cursor, hasMore } = reading);
      yield reading.events;
    }
    yield [{ id: eventId({ start, position: END_POSITION }), type: 'end', job: ended }];
  }

  /** As `Jobs.wait`, but it also gives a job that waits at a call later than `afterId`. */
  async waitForCall(id: string, afterId: number, reader: Reader): Promise<JobText | null> {
    const watch = new Watch(this.#dispatcher, id, reader);
    try {
      while (!watch.isOver) {
        watch.reset();
        const job = await this.#inquire(id, { about: 'call', afterId });
        if (job !== null) return job;
        await watch.woken();
      }
      return await watch.ended;
    } finally {
      watch.close();
    }
  }

  /** An answer that is `stored` reaches the script, in this attempt or the next. */
  async answer(id: string, answer: GivenAnswer): Promise<AnswerVerdict> {
    const verdict = await this.#store.addAnswer(id, answer);
    if (verdict === 'stored') this.#runOf(id)?.dialogue.offer(answer.callId, answer.text);
    return verdict;
  }

  /** For a replay of the job that has this request. */
  async answersOf(id: string, { answers = [] }: JobRequest): Promise<CallRecord[]> {
    return [...answers, ...(await this.#store.calls(id)).filter(({ answer }) => answer !== null)];
  }

  #runOf(id: string): Run | null {
    return this.#dispatcher.active.get(id)?.run ?? this.#store.sharing?.runOf(id) ?? null;
  }

  async #inquire<Asked extends Inquiry>(id: string, inquiry: Asked): Promise<Findings[Asked['about']] | null> {
    const run = this.#runOf(id);
    const found = run === null ? await this.#store.sharing?.inquire(id, inquiry) : inquire(run, inquiry);
    return (found ?? null) as Findings[Asked['about']] | null;
  }
}
