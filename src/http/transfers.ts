// Bounds the memory that a tenant can hold by sending large bodies, or reading large answers, slowly and many at once.
import type { EventEmitter } from 'node:events';
import { Problem } from '../model/problem.ts';
import { formatSize, KIB, MIB } from '../model/size.ts';

export const MAX_TRANSFER_BYTES = 512 * MIB;
/** Less than this is no more than a connection costs anyway. */
export const COUNTED_FROM_BYTES = 64 * KIB;
/** A reader that takes nothing of a large answer, or of a stream of events, for this long is cut off. */
export const STALLED_DOWNLOAD_MS = 60_000;

export class Transfers {
  readonly #heldBytes = new Map<string, number>();

  hasRoom(tenant: string, bytes: number): boolean {
    const heldBytes = this.#heldBytes.get(tenant) ?? 0;
    return heldBytes === 0 || heldBytes + bytes <= MAX_TRANSFER_BYTES;
  }

  /** Counts `bytes` against the tenant until the function that it gives is called, or throws. */
  take(tenant: string, bytes: number): () => void {
    if (!this.hasRoom(tenant, bytes)) {
      const bound = formatSize(MAX_TRANSFER_BYTES);
      throw new Problem('too_many_transfers', `The tenant's uploads and downloads under way would pass ${bound}.`);
    }
    this.#add(tenant, bytes);
    return () => this.#add(tenant, -bytes);
  }

  /** The same, until `stream` closes. */
  hold(tenant: string, bytes: number, stream: EventEmitter & { destroyed: boolean }): void {
    if (bytes >= COUNTED_FROM_BYTES && !stream.destroyed) stream.once('close', this.take(tenant, bytes));
  }

  #add(tenant: string, bytes: number): void {
    const heldBytes = (this.#heldBytes.get(tenant) ?? 0) + bytes;
    if (heldBytes === 0) this.#heldBytes.delete(tenant);
    else this.#heldBytes.set(tenant, heldBytes);
  }
}
