// Runs the script in this process.
import { runScript } from '../../library/runner.ts';
import type { RunOptions, RunRequest } from '../../library/types.ts';
import type { Finished, Watch } from './finished.ts';

export async function runHere(request: RunRequest, { signal, listener }: Watch): Promise<Finished> {
  const options: RunOptions = { signal };
  if (listener !== null) options.onOutput = (event) => listener.output(event.stream, event);
  const { resultJson, ...job } = await runScript(request, options);
  // The reports are functions, which JSON leaves out.
  const { result: _, ...rest } = job;
  return {
    job,
    jobJson: `${JSON.stringify(rest).slice(0, -1)},"result":${resultJson}}`,
    resultJson,
    dump: async () => job.dump(),
    trace: async () => job.trace(),
    leaks: async () => job.leaks(),
    holders: async () => job.holders(),
    profile: async () => job.profile(),
  };
}
