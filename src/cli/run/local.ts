// Runs the script in this process.
import { runScript } from '../../library/runner.ts';
import type { RunRequest } from '../../library/types.ts';
import type { Finished } from './finished.ts';

export async function runHere(request: RunRequest, signal: AbortSignal): Promise<Finished> {
  const { resultJson, dump, trace, leaks, timeline: _, ...job } = await runScript(request, { signal });
  const { result: __, ...rest } = job;
  return {
    job,
    jobJson: `${JSON.stringify(rest).slice(0, -1)},"result":${resultJson}}`,
    resultJson,
    dump: async () => dump(),
    trace: async () => trace(),
    leaks: async () => leaks(),
  };
}
