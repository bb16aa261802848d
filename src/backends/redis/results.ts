// Writes the end of a turn to Redis: one script for all of its results and its lease.

import { asBuffer } from '../../../workers/contents.ts';
import { encodedOf, finalFigures } from '../../execution/record.ts';
import { MAX_ATTEMPTS } from '../../model/job.ts';
import { placeText } from '../../model/output.ts';
import { Problem } from '../../model/problem.ts';
import type { KeptInterpreter } from '../../scheduling/kept-interpreter.ts';
import type { Ending, Outcome } from '../../scheduling/store.ts';
import type { Context } from './context.ts';
import { countParts, dropParts, PART_BYTES, writeParts } from './large-values.ts';
import { MAX_NOTICE_BYTES } from './node-messages.ts';
import { endedText, FORMAT } from './records.ts';
import { endDoomed } from './unstarted.ts';

/** What Redis spends on an ended job's keys, fields and index entries, and on its request's. Retention counts it. */
const JOB_OVERHEAD_BYTES = 2560;
/** The same for a job that was stored only at its end. */
const OWN_JOB_OVERHEAD_BYTES = 1280;

function memoryOf(endings: readonly Ending[]): object {
  const sum = { totalMallocs: 0, maximumPackets: 0, maximumBytes: 0 };
  for (const { job, result } of endings) {
    sum.totalMallocs += finalFigures(job.facts, result).totalMallocs;
    sum.maximumPackets = Math.max(sum.maximumPackets, result.memory.maximumPackets);
    sum.maximumBytes = Math.max(sum.maximumBytes, result.memory.maximumBytes);
  }
  return sum;
}

/** As `noteKept` in `scripts/lib/interpreters.lua` takes it. */
function keptOf(interpreter: KeptInterpreter): object {
  const view = interpreter.describe();
  const { currentPackets: keptPackets, currentBytes: keptLiveBytes } = view.memory;
  const sums = { keptPackets, keptLiveBytes, copyBytes: interpreter.serviceBytes - interpreter.limitBytes };
  return { view: interpreter.isReady ? JSON.stringify(view) : undefined, sums };
}

/** Says for each ending whether it was stored. If it throws, it may be called again. */
export function storeOutcome(context: Context, outcome: Outcome, lease: string | undefined): Promise<boolean[]> {
  const areOwn = (outcome.turn?.jobs[0] ?? outcome.endings[0]?.job)?.isOwn === true;
  return (areOwn ? storeOwn : storeShared)(context, outcome, lease);
}

/** They ran in a bundle or not at all, so their output and reports are small. */
async function storeOwn({ connection }: Context, { tenant, endings }: Outcome, lease?: string): Promise<boolean[]> {
  const args = {
    tenant,
    lease,
    ids: endings.map(({ job }) => job.id),
    statuses: endings.map(({ text }) => text.status),
    memory: memoryOf(endings),
    format: String(FORMAT),
    overheadBytes: OWN_JOB_OVERHEAD_BYTES,
  };
  const bytes: (string | Buffer)[] = [];
  for (const { job, text, result } of endings) {
    bytes.push(endedText(text, encodedOf(job.facts)), result.reports === null ? '' : asBuffer(result.reports));
  }
  const areStored = (await connection.run('store', args, ...bytes)) === 1;
  return endings.map(() => areStored);
}

async function storeShared(context: Context, outcome: Outcome, lease?: string): Promise<boolean[]> {
  const { connection } = context;
  const bytes: (string | Buffer)[] = [];
  // Only a job that ran alone has any.
  const large: Uint8Array[] = [];
  const endings = outcome.endings.map(({ job, result, text }) => {
    const { reports, output } = result;
    const isPacked = typeof output !== 'string';
    const isParted = reports !== null && (isPacked || reports.length > PART_BYTES);
    if (isParted) large.push(reports, ...(isPacked ? [output] : []));
    const outputText = isPacked ? placeText([countParts(reports as Uint8Array), output.length]) : output;
    bytes.push(text.detailsJson, outputText, reports === null || isParted ? '' : asBuffer(reports));
    return {
      id: job.id,
      status: text.status,
      ran: job.facts.startedMs !== null,
      // With 0, it says that the reports were lost.
      partedBytes: reports === null || isParted ? (reports?.length ?? 0) : undefined,
      packedBytes: isPacked ? output.length : undefined,
      parts: isParted ? large.reduce((sum, value) => sum + countParts(value), 0) : undefined,
    };
  });
  const partsName = lease ?? '';
  if (large.length > 0) await writeParts(connection, partsName, ...large);
  const args = {
    tenant: outcome.tenant,
    lease,
    endings,
    memory: memoryOf(outcome.endings),
    kept: outcome.turn?.interpreter && keptOf(outcome.turn.interpreter),
    suspects: outcome.suspects.map(({ id }) => id),
    node: connection.nodeId,
    format: String(FORMAT),
    maxAttempts: MAX_ATTEMPTS,
    overheadBytes: JOB_OVERHEAD_BYTES,
    maxNoticeBytes: MAX_NOTICE_BYTES,
  };
  const answer = await connection.run('finish', args, ...bytes);
  if (answer === 'parts missing') throw new Problem('store_unavailable', 'Redis lost part of the result.');
  // If they were stored, they have the job's name by now.
  if (large.length > 0) dropParts(connection, partsName).catch(() => {});
  const [verdicts, doomed] = answer;
  // If this fails, they are met again when they are claimed.
  if (doomed.length > 0) await endDoomed(context, doomed).catch(() => {});
  return verdicts.map((verdict) => verdict === 1);
}
