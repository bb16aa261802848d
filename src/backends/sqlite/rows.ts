// What crosses to and from the store's thread.

import type { Receipt } from '../../model/idempotency.ts';
import type { StoredJob } from '../../model/output.ts';
import type { EncodedRequest } from '../../model/stored-request.ts';

/** The request that the jobs from `seq` to `lastSeq` share. */
export interface RequestRow extends EncodedRequest {
  seq: number;
  lastSeq: number;
  receipt?: Receipt;
}

export interface JobRow extends StoredJob {
  requestSeq: number;
  variationJson: string;
  reports: Uint8Array | null;
  /** The length of reports that were stored in parts instead. */
  partedBytes?: number;
}

/** A submission with those of its jobs that have not ended, oldest first. */
export interface Unfinished {
  request: RequestRow;
  jobs: (StoredJob & { variationJson: string })[];
}
