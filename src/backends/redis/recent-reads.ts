// Lets the requests of a moment share one read of their key and their tenant, and still see every change that anyone has
// been told of. A read is used for a short time from when it was asked for, and a change is not acknowledged until that
// long after Redis took it. This needs no message between nodes, and no agreement on the time of day.
import { setTimeout as delay } from 'node:timers/promises';

/** Part of the format: every node must wait at least as long as any other uses a read. */
const USED_FOR_MS = 20;
/** A timer can fire a millisecond early. */
const MARGIN_MS = 3;

export class RecentReads<Value> {
  readonly #read: (id: string) => Promise<Value>;
  readonly #answers = new Map<string, Promise<Value>>();
  /** None of the answers was asked for before this. */
  #sinceMs = 0;

  constructor(read: (id: string) => Promise<Value>) {
    this.#read = read;
  }

  get(id: string): Promise<Value> {
    const nowMs = performance.now();
    if (nowMs - this.#sinceMs >= USED_FOR_MS) {
      this.#answers.clear();
      this.#sinceMs = nowMs;
    }
    const answer = this.#answers.get(id) ?? this.#read(id);
    this.#answers.set(id, answer);
    return answer;
  }
}

/** Resolves as `change` does, once no node can be using a read from before it. */
export async function seenByAll<Value>(change: Promise<Value>): Promise<Value> {
  const value = await change;
  await delay(USED_FOR_MS + MARGIN_MS);
  return value;
}
