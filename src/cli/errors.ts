// The ways a command fails, and words for them.
import { getSystemErrorMap } from 'node:util';
import { messageOf } from '../model/problem.ts';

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
