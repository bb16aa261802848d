// Ends the jobs that a script has marked to be ended without running. Several nodes may try; one succeeds.
import { cancelledResult, interruptedResult, orphanedResult, resultWithoutScript } from '../../execution/record.ts';
import { MAX_ATTEMPTS } from '../../model/job.ts';
import type { Context } from './context.ts';
import type { JobRecord } from './records.ts';

export async function endUnstarted({ dispatcher }: Context, record: JobRecord | null): Promise<void> {
  if (record?.stored.status !== 'queued') return;
  const job = record.toJob();
  const { facts } = job;
  if (record.cancelledByCaller) return dispatcher.end(job, cancelledResult(facts));
  if (record.orphaned) return dispatcher.end(job, orphanedResult(facts, record.orphaned));
  if (facts.attempts >= MAX_ATTEMPTS) return dispatcher.end(job, interruptedResult(facts));
  const { name, language } = facts.request;
  return dispatcher.end(job, resultWithoutScript('internal_error', name, `No node serves ${language} any more.`));
}

export async function endDoomed(context: Context, ids: string[]): Promise<void> {
  await Promise.all(ids.map(async (id) => endUnstarted(context, await context.reader.record(id, 'without output'))));
}
