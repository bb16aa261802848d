// Makes the jobs of an `Idempotency-Key` once, however often and wherever it is sent.
import type { Intent, Receipt } from '../model/idempotency.ts';
import { Problem } from '../model/problem.ts';
import { SerialTasks } from '../support/serial-tasks.ts';
import type { JobStore } from './store.ts';

export class Receipts {
  readonly #store: JobStore;
  /** Within this process, those with one key take turns. Between nodes, the store refuses all but the first. */
  readonly #turns = new SerialTasks();

  constructor(store: JobStore) {
    this.#store = store;
  }

  /**
   * Gives the receipt of an earlier request, or else calls `make`, which must have stored its jobs with `intent` when it
   * resolves. So a repeat is refused for nothing that only a new job would be, such as a full queue.
   */
  once<Made>(tenant: string, intent: Intent, make: () => Promise<Made>): Promise<Made | Receipt> {
    return this.#turns.run(`${tenant} ${intent.keyHash}`, async () => {
      const earlier = await this.#find(tenant, intent);
      if (earlier !== null) return earlier;
      try {
        return await make();
      } catch (error) {
        // Another node may have come first, and taken the key or the last of the room.
        const meanwhile = this.#store.sharing === undefined ? null : await this.#find(tenant, intent);
        if (meanwhile === null) throw error;
        return meanwhile;
      }
    });
  }

  async #find(tenant: string, { keyHash, fingerprint }: Intent): Promise<Receipt | null> {
    const receipt = await this.#store.receipt(tenant, keyHash);
    if (receipt === null || receipt.fingerprint === fingerprint) return receipt;
    const detail = 'This Idempotency-Key was sent with another request. Give each new request a key of its own.';
    throw new Problem('idempotency_key_reused', detail);
  }
}
