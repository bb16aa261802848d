// Makes large reads take turns. Redis builds each answer whole, and a download counts against its tenant only once it
// has been read: many at once would fill both Redis and this node.

export class SerialTasks {
  readonly #last = new Map<string, Promise<unknown>>();

  /** After all that was asked for earlier in the same channel. */
  run<Value>(channel: string, read: () => Promise<Value>): Promise<Value> {
    const result = (this.#last.get(channel) ?? Promise.resolve()).then(read);
    const leave = (): void => {
      if (this.#last.get(channel) === last) this.#last.delete(channel);
    };
    const last = result.then(leave, leave);
    this.#last.set(channel, last);
    return result;
  }
}
