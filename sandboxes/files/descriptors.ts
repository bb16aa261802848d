import type { Account } from './account.ts';
import type { Handle } from './handle.ts';

/** 0, 1 and 2 are the standard streams'. */
const FIRST_DESCRIPTOR = 3;

/** Open files by number. A new one gets the lowest number that is free, as in POSIX. */
export class Descriptors {
  readonly handles = new Map<number, Handle>();
  private readonly account: Account;
  /** None below this is free. */
  private lowest = FIRST_DESCRIPTOR;

  constructor(account: Account) {
    this.account = account;
  }

  add(handle: Handle): number {
    for (; this.handles.has(this.lowest); this.lowest++) this.account.charge(4);
    this.handles.set(this.lowest, handle);
    return this.lowest++;
  }

  remove(descriptor: number): Handle | undefined {
    const handle = this.handles.get(descriptor);
    if (this.handles.delete(descriptor)) this.lowest = Math.min(this.lowest, descriptor);
    return handle;
  }
}
