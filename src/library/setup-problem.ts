import { Problem } from '../model/problem.ts';
import type { ScriptResult } from './types.ts';

/** `setup_failed`, with the job that says why. */
export class SetupProblem extends Problem {
  readonly job: ScriptResult;

  constructor(detail: string, job: ScriptResult) {
    super('setup_failed', detail);
    this.job = job;
  }
}
