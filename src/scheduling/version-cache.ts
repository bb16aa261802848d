// Remembers which version a script's name stands for, so that a call of a stored script asks the store nothing.
import type { ScriptVersion } from '../model/script.ts';

const MAX_NAMES = 20_000;

interface Entry {
  stamp: unknown;
  found: Promise<ScriptVersion | null>;
}

export class VersionCache {
  readonly #read: (tenant: string, name: string) => Promise<ScriptVersion | null>;
  /** Oldest first. */
  readonly #entries = new Map<string, Entry>();

  constructor(read: (tenant: string, name: string) => Promise<ScriptVersion | null>) {
    this.#read = read;
  }

  /** `stamp` is any value that is new after each change to the tenant's scripts. */
  find(tenant: string, name: string, stamp: unknown): Promise<ScriptVersion | null> {
    const key = `${tenant} ${name}`;
    const known = this.#entries.get(key);
    if (known !== undefined && known.stamp === stamp) return known.found;

    const entry: Entry = { stamp, found: this.#read(tenant, name) };
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    // Names that stand for nothing must not push out those that do.
    const forget = (): unknown => this.#entries.get(key) === entry && this.#entries.delete(key);
    entry.found.then((version) => (version === null ? forget() : this.#trim()), forget);
    return entry.found;
  }

  #trim(): void {
    if (this.#entries.size > MAX_NAMES) this.#entries.delete(this.#entries.keys().next().value as string);
  }
}
