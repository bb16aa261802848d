// Writes the end of a turn to Redis: one script for all of its results and its lease.
import { MAX_ATTEMPTS } from '../../model/job.ts';
import { Problem } from '../../model/problem.ts';
import { KIB } from '../../model/size.ts';
import { encodeRequest } from '../../model/stored-request.ts';
import type { Outcome } from '../../scheduling/store.ts';
import { asBuffer } from './connection.ts';
import type { Context } from './context.ts';
import { dropParts, PART_BYTES, writeParts } from './large-reports.ts';
import { FORMAT, sourceFields } from './records.ts';
import { endDoomed } from './unstarted.ts';

/** What Redis spends on an ended job's key, fields and index entries. Retention counts it. */
const JOB_OVERHEAD_BYTES = 1792;
/** The same for the record of a request, which a job has if it was stored before its end. */
const REQUEST_OVERHEAD_BYTES = 768;
/** A larger job is read by those who wait for it, and not sent to them. */
const MAX_NOTICE_BYTES = 4 * KIB;

/** Says for each ending whether it was stored. If it throws, it may be called again. */
export async function storeOutcome(context: Context, outcome: Outcome, lease: string | undefined): Promise<boolean[]> {
  const { connection } = context;
  const memory = { totalMallocs: 0, maximumPackets: 0, maximumBytes: 0 };
  const bytes: (string | Buffer)[] = [];
  let largeReports: Uint8Array | undefined;
  const endings = outcome.endings.map(({ job, result, text }) => {
    const { reports } = result;
    const isLarge = reports !== null && reports.length > PART_BYTES;
    if (isLarge) largeReports = reports;
    memory.totalMallocs += result.memory.totalMallocs;
    memory.maximumPackets = Math.max(memory.maximumPackets, result.memory.maximumPackets);
    memory.maximumBytes = Math.max(memory.maximumBytes, result.memory.maximumBytes);
    // Redis has not heard of a job of this node's own, so its request goes along.
    const request = job.isOwn ? encodeRequest(job.facts.request) : undefined;
    const [source = '', sourceType] = request ? sourceFields(request.source) : [];
    const whole = reports === null || isLarge ? '' : asBuffer(reports);
    bytes.push(text.detailsJson, result.outputJson, whole, source, request?.restJson ?? '');
    return {
      id: job.id,
      language: text.language,
      status: text.status,
      ran: job.facts.startedMs !== null,
      sourceType,
      // With 0, it says that the reports were lost.
      partedBytes: reports === null || isLarge ? (reports?.length ?? 0) : undefined,
      parts: isLarge ? Math.ceil(reports.length / PART_BYTES) : undefined,
    };
  });
  const partsName = lease ?? '';
  if (largeReports !== undefined) await writeParts(connection, partsName, largeReports);
  const args = {
    tenant: outcome.tenant,
    lease,
    endings,
    memory,
    suspects: outcome.suspects.flatMap((job) => (job.isOwn ? [] : job.id)),
    node: connection.nodeId,
    format: String(FORMAT),
    maxAttempts: MAX_ATTEMPTS,
    overheadBytes: JOB_OVERHEAD_BYTES,
    requestOverheadBytes: REQUEST_OVERHEAD_BYTES,
    maxNoticeBytes: MAX_NOTICE_BYTES,
  };
  const answer = await connection.run('finish', args, ...bytes);
  if (answer === 'parts missing') throw new Problem('store_unavailable', 'Redis lost part of the reports.');
  // If they were stored, they have the job's name by now.
  if (largeReports !== undefined) dropParts(connection, partsName).catch(() => {});
  const [verdicts, doomed] = answer;
  // If this fails, they are met again when they are claimed.
  if (doomed.length > 0) await endDoomed(context, doomed).catch(() => {});
  return verdicts.map((verdict) => verdict === 1);
}
