// Every period of the cluster follows from the lease, so one option makes it quicker or more patient.
//
// A dead node's job is back in its queue within `leaseMs + 2 * sweepMs`: its lease expires, and a sweep takes it back.

export interface Timings {
  /** How long a lease lasts unless it is renewed. */
  leaseMs: number;
  /** A node stops a job this long after it asked for the last renewal that it got: well before the lease expires. */
  giveUpAfterMs: number;
  /** Between a node's heartbeats, and between the cluster's sweeps. */
  sweepMs: number;
  /** Between a node's renewals, which carry the figures of its running jobs. */
  progressMs: number;
  /** Redis counts as away if it owes an answer and sends nothing for this long. */
  silenceMs: number;
}

export function timingsOf(leaseMs: number): Timings {
  const sweepMs = Math.min(Math.round(leaseMs / 10), 1000);
  return {
    leaseMs,
    giveUpAfterMs: leaseMs * 0.8,
    sweepMs,
    progressMs: Math.min(sweepMs, 200),
    silenceMs: Math.max(leaseMs * 0.3, 2000),
  };
}
