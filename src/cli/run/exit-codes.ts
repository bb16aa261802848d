// What `guardzone run` exits with. Programs depend on these, so a code never changes its meaning.
import type { FinalStatus } from '../../../sandboxes/types.ts';
import type { Job } from '../../library/types.ts';

export const EXIT_CODES: Record<FinalStatus, number> = {
  ok: 0,
  error: 1,
  syntax_error: 3,
  memory_limit: 4,
  time_limit: 5,
  step_limit: 6,
  output_limit: 7,
  heap_corruption: 8,
  breakpoint: 9,
  internal_error: 70,
  cancelled: 130,
};

/** As in sysexits.h: the service cannot be reached, or cannot take a job now. */
export const EXIT_UNAVAILABLE = 69;
/** Likewise: the script ended well, but a file that it wrote could not be saved. */
export const EXIT_NOT_SAVED = 73;

/** The system keeps only the low byte of a code, and `exit 256` must not look like success. */
export function exitCodeOf({ status, exitCode }: Job): number {
  if (status === 'error' && exitCode !== null) return exitCode & 0xff || EXIT_CODES.error;
  return EXIT_CODES[status] ?? EXIT_CODES.internal_error;
}
