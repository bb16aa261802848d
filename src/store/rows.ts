// What crosses to and from the store's thread.
import type { EncodedRequest } from '../jobs/request.ts';
import type { Job } from '../jobs/types.ts';

/** The request that the jobs from `seq` to `lastSeq` share. */
export interface RequestRow extends EncodedRequest {
  seq: number;
  lastSeq: number;
}

export interface JobRow extends Job {
  requestSeq: number;
  variationJson: string;
  reports: Uint8Array | null;
  /** The length of reports that were stored in parts instead. */
  partedBytes?: number;
}

/** A submission with those of its jobs that have not ended, oldest first. */
export interface Unfinished {
  request: RequestRow;
  jobs: (Job & { variationJson: string })[];
}
