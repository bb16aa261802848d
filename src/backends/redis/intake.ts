// Puts jobs in the cluster's queue: their records and their entries in one script, all or none.
import { setTimeout as delay } from 'node:timers/promises';
import { asBuffer } from '../../../workers/contents.ts';
import { receiptJson } from '../../model/idempotency.ts';
import { interpreterLost, noSuchInterpreter } from '../../model/interpreter.ts';
import { Problem } from '../../model/problem.ts';
import { encodeRequest } from '../../model/stored-request.ts';
import { tenantRemoved } from '../../model/tenant.ts';
import type { ActiveJob, Submission } from '../../scheduling/active-job.ts';
import { JOB_OVERHEAD_BYTES, queueObstacle, serviceQueueBytes } from '../../scheduling/backlog.ts';
import type { Context } from './context.ts';
import { FORMAT } from './records.ts';

/** Jobs that are only on their way to a free worker must not get another refused, so it waits for them a little. */
const WAITS_FOR_MOVING_MS = [2, 8, 30, 100];

export async function takeIn(
  { node, connection }: Context,
  { tenant, request, requestBytes, receipt }: Submission,
  jobs: readonly ActiveJob[],
  watched: boolean,
): Promise<void> {
  const { source, restJson } = encodeRequest(request);
  const args = {
    tenant,
    jobs: jobs.map(({ id, alone }) => ({ id, alone })),
    language: request.language,
    interpreter: request.interpreter,
    wantedBytes: jobs[0]?.wantedBytes,
    sourceType: typeof source === 'string' ? 'text' : 'bytes',
    weightBytes: requestBytes,
    overheadBytes: JOB_OVERHEAD_BYTES,
    serviceQueueBytes: serviceQueueBytes(node.memoryBudgetBytes),
    watcher: watched ? connection.nodeId : '',
    keyHash: receipt?.keyHash,
    receipt: receipt && receiptJson(receipt),
    format: String(FORMAT),
  };
  const bytes = [
    typeof source === 'string' ? source : asBuffer(source),
    restJson,
    ...jobs.flatMap((job) => [job.outline().detailsJson, job.variationJson]),
  ];
  let answer = await connection.run('submit', args, ...bytes);
  for (const waitMs of WAITS_FOR_MOVING_MS) {
    if (answer[0] !== 'moving') break;
    await delay(waitMs);
    answer = await connection.run('submit', args, ...bytes);
  }
  if (answer[0] === 'stored') return;
  if (answer[0] === 'no tenant') throw tenantRemoved(tenant);
  if (answer[0] === 'no interpreter') {
    throw (answer[1] === 'lost' ? interpreterLost : noSuchInterpreter)(request.interpreter as string);
  }
  if (answer[0] === 'key taken') throw new Problem('conflict', 'The Idempotency-Key was in use. Try again.');
  const [, heldJobs, heldBytes, allBytes, maxQueued, maxQueuedBytes] = answer;
  const held = { jobs: heldJobs, bytes: heldBytes, allBytes, serviceBytes: args.serviceQueueBytes };
  const obstacle = queueObstacle({ maxQueued, maxQueuedBytes }, held, jobs.length, requestBytes);
  throw new Problem('queue_full', obstacle ?? 'The queue is full.');
}
