import type { Frame, SourceLine } from './types.ts';

export interface Place extends SourceLine {
  stack: Frame[];
}

/**
 * Ends a job. It is a host exception, so it passes through the interpreter and no script can catch it. It is not an
 * `Error`: it is an outcome, and a host stack trace would only cost time.
 */
export class Stop<Status extends string = string> {
  readonly status: Status;
  readonly message: string;
  /** Where the script was, for a stop after which the interpreter can no longer say. */
  readonly place: Place | null;

  constructor(status: Status, message: string, place: Place | null = null) {
    this.status = status;
    this.message = message;
    this.place = place;
  }
}

export function corruption(report: string): Stop<'heap_corruption'> {
  return new Stop('heap_corruption', report);
}
