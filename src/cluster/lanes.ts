// Makes large reads take turns. Redis builds each answer whole, and a download counts against its tenant only once it
// has been read: many at once would fill both Redis and this node.

export class Lanes {
  readonly #last = new Map<string, Promise<unknown>>();

  /** After all that was asked for earlier in the same lane. */
  run<Value>(lane: string, read: () => Promise<Value>): Promise<Value> {
    const result = (this.#last.get(lane) ?? Promise.resolve()).then(read);
    const leave = (): void => {
      if (this.#last.get(lane) === last) this.#last.delete(lane);
    };
    const last = result.then(leave, leave);
    this.#last.set(lane, last);
    return result;
  }
}
