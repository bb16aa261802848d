// Takes new jobs into the cluster: first their records, which make them durable, then their entries in BullMQ.
import { setTimeout as delay } from 'node:timers/promises';
import { describeJob, newFacts, QUEUED } from '../../execution/record.ts';
import type { JobText } from '../../model/job.ts';
import { Problem, quote } from '../../model/problem.ts';
import type { JobRequest, Variation } from '../../model/request.ts';
import { encodeRequest, weighBytes } from '../../model/stored-request.ts';
import type { Tenant } from '../../model/tenant.ts';
import { JOB_OVERHEAD_BYTES, queueObstacle, serviceQueueBytes } from '../../scheduling/backlog.ts';
import { asBuffer } from './connection.ts';
import type { Context } from './context.ts';
import { FORMAT } from './records.ts';

/** Jobs that are only on their way to a free worker must not get another refused, so it waits for them a little. */
const WAITS_FOR_MOVING_MS = [2, 8, 30, 100];

export interface Submission {
  tenant: Tenant;
  request: JobRequest;
  /** One for each job. */
  runs: { id: string; variation: Variation }[];
  /** Whether this node is to be told of their ends. */
  watched: boolean;
}

export async function takeIn(context: Context, { tenant, request, runs, watched }: Submission): Promise<JobText[]> {
  const { node, connection, messages, queues } = context;
  const jobs = runs.map(({ id, variation }) => describeJob(newFacts(id, tenant, { ...request, ...variation }), QUEUED));
  const { source, restJson } = encodeRequest(request);
  const args = {
    tenant: tenant.id,
    ids: runs.map(({ id }) => id),
    language: request.language,
    wantedBytes: request.limits.memoryBytes,
    sourceType: typeof source === 'string' ? 'text' : 'bytes',
    weightBytes: runs.reduce((sum, { variation }) => sum + weighBytes(variation), weighBytes(request)),
    overheadBytes: JOB_OVERHEAD_BYTES,
    serviceQueueBytes: serviceQueueBytes(node.memoryBudgetBytes),
    watcher: watched ? connection.nodeId : '',
    format: FORMAT,
  };
  const bytes = [
    typeof source === 'string' ? source : asBuffer(source),
    restJson,
    ...jobs.flatMap(({ detailsJson }, index) => [detailsJson, JSON.stringify(runs[index]?.variation)]),
  ];
  let answer = await connection.run('submit', args, ...bytes);
  for (const waitMs of WAITS_FOR_MOVING_MS) {
    if (answer[0] !== 'moving') break;
    await delay(waitMs);
    answer = await connection.run('submit', args, ...bytes);
  }
  if (answer[0] === 'no tenant') throw new Problem('not_found', `The tenant ${quote(tenant.id)} has been removed.`);
  if (answer[0] !== 'stored') {
    const [, heldJobs, heldBytes, allBytes] = answer;
    const held = { jobs: heldJobs, bytes: heldBytes, allBytes, serviceBytes: args.serviceQueueBytes };
    throw new Problem('queue_full', queueObstacle(tenant, held, runs.length, args.weightBytes) ?? 'The queue is full.');
  }
  // They are the cluster's now: if this fails, a sweep queues them.
  await queues.add(tenant.id, args.ids).catch(() => {});
  messages.wakeAll();
  return jobs;
}
