// A map for entries that come and go thousands of times a second.
//
// V8 replaces a Map's table every few changes, and the old table keeps its entries. Once a table has reached the old
// generation its successors are made there, so every entry would outlive its removal until a full collection. A small
// Map is therefore copied now and then, which makes it young again.

const COPY_EVERY_ENTRIES = 256;

export class ShortLivedMap<Value> {
  #entries = new Map<string, Value>();
  #added = 0;

  get size(): number {
    return this.#entries.size;
  }

  get(key: string): Value | undefined {
    return this.#entries.get(key);
  }

  set(key: string, value: Value): void {
    this.#added = (this.#added + 1) % COPY_EVERY_ENTRIES;
    if (this.#added === 0 && this.#entries.size < COPY_EVERY_ENTRIES) this.#entries = new Map(this.#entries);
    this.#entries.set(key, value);
  }

  delete(key: string): void {
    this.#entries.delete(key);
  }

  keys(): string[] {
    return [...this.#entries.keys()];
  }

  /** Oldest first. */
  values(): Value[] {
    return [...this.#entries.values()];
  }
}
