// The ways a command fails, and words for them.
import { getSystemErrorMap } from 'node:util';
import { messageOf } from '../problem.ts';

/** A failure with an exit code of its own. Any other error exits with 1. */
export class CommandError extends Error {
  readonly exitCode: number;

  constructor(message: string, exitCode: number) {
    super(message);
    this.exitCode = exitCode;
  }
}

export const EXIT_USAGE = 2;

/** The command line or the environment is wrong. */
export class UsageError extends CommandError {
  constructor(message: string) {
    super(message, EXIT_USAGE);
  }
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | null)?.code;
}

/** Of a system call's error only the reason, as "permission denied": the caller names what was tried. */
export function reasonOf(error: unknown): string {
  const cause = error instanceof AggregateError ? error.errors[0] : error;
  const known = getSystemErrorMap().get((cause as NodeJS.ErrnoException | null)?.errno ?? 0);
  return known?.[1] ?? messageOf(cause);
}

const MAX_TYPO_EDITS = 2;

function isWithin(edits: number, first: string, second: string): boolean {
  if (first === second) return true;
  const [firstRest, secondRest] = [first.slice(1), second.slice(1)];
  if (Math.abs(first.length - second.length) > edits) return false;
  if (first[0] === second[0]) return isWithin(edits, firstRest, secondRest);
  const left = edits - 1;
  return (
    left >= 0 &&
    (isWithin(left, firstRest, secondRest) || isWithin(left, firstRest, second) || isWithin(left, first, secondRest))
  );
}

/** A sentence to append, if `given` looks like a slip for one of `known`; otherwise nothing. */
export function suggest(given: string, known: readonly string[]): string {
  for (let edits = 1; edits <= MAX_TYPO_EDITS; edits++) {
    const near = known.find((name) => isWithin(edits, given, name));
    if (near !== undefined) return ` Did you mean ${near}?`;
  }
  return '';
}
