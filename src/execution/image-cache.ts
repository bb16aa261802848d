// Which thread holds which stored script's image. An image stays on the thread that made it, so none is ever copied; this
// keeps the account of them all, and says which must go.
import { MIB } from '../model/size.ts';

const MIN_CACHE_BYTES = 32 * MIB;
const MAX_CACHE_BYTES = 256 * MIB;

/** What the images of all threads may add up to, in a service with that memory budget. */
export function imageCacheBytes(memoryBudgetBytes: number): number {
  return Math.min(Math.max(memoryBudgetBytes / 4, MIN_CACHE_BYTES), MAX_CACHE_BYTES);
}

export interface ImageHolder {
  readonly serial: number;
  dropImage(scriptKey: string): void;
}

interface Entry {
  holder: ImageHolder;
  scriptKey: string;
  bytes: number;
}

interface Shelf {
  bytes: number;
  /** The one that was used longest ago is first. */
  readonly entries: Map<string, Entry>;
}

const nameOf = ({ serial }: ImageHolder, scriptKey: string): string => `${serial} ${scriptKey}`;

export class ImageCache {
  readonly maxBytes: number;
  /** By tenant. */
  readonly #shelves = new Map<string, Shelf>();
  #bytes = 0;

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** Whether the holder has that image. If so, it is now its tenant's last to go. */
  use(holder: ImageHolder, tenant: string, scriptKey: string): boolean {
    const entries = this.#shelves.get(tenant)?.entries;
    const name = nameOf(holder, scriptKey);
    const entry = entries?.get(name);
    if (entries === undefined || entry === undefined) return false;
    entries.delete(name);
    entries.set(name, entry);
    return true;
  }

  /** Room is taken from the tenant that holds most, so one with many scripts pushes out only its own. */
  add(holder: ImageHolder, tenant: string, scriptKey: string, bytes: number): void {
    if (this.use(holder, tenant, scriptKey)) return;
    if (bytes > this.maxBytes) {
      holder.dropImage(scriptKey);
      return;
    }
    const shelf = this.#shelves.get(tenant) ?? { bytes: 0, entries: new Map() };
    this.#shelves.set(tenant, shelf);
    shelf.entries.set(nameOf(holder, scriptKey), { holder, scriptKey, bytes });
    shelf.bytes += bytes;
    this.#bytes += bytes;
    while (this.#bytes > this.maxBytes) {
      const [owner, { entries }] = [...this.#shelves].reduce((one, other) =>
        other[1].bytes > one[1].bytes ? other : one,
      );
      this.#drop(owner, entries.values().next().value as Entry);
    }
  }

  forgetTenant(tenant: string): void {
    for (const entry of this.#shelves.get(tenant)?.entries.values() ?? []) this.#drop(tenant, entry);
  }

  /** For a thread that has ended. */
  forgetHolder(holder: ImageHolder): void {
    for (const [tenant, { entries }] of this.#shelves) {
      for (const entry of entries.values()) if (entry.holder === holder) this.#drop(tenant, entry);
    }
  }

  #drop(tenant: string, { holder, scriptKey, bytes }: Entry): void {
    const shelf = this.#shelves.get(tenant) as Shelf;
    shelf.entries.delete(nameOf(holder, scriptKey));
    shelf.bytes -= bytes;
    this.#bytes -= bytes;
    if (shelf.entries.size === 0) this.#shelves.delete(tenant);
    holder.dropImage(scriptKey);
  }
}
