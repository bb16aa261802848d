// Takes a request for jobs to its answer: queues them, or finds those that its `Idempotency-Key` made before, and waits.
import type { Intent } from '../model/idempotency.ts';
import { hasEnded, type JobText } from '../model/job.ts';
import { type JobRequest, mayCall, type Variation } from '../model/request.ts';
import { MIB } from '../model/size.ts';
import type { Tenant } from '../model/tenant.ts';
import type { AwaitedJob } from '../scheduling/jobs.ts';
import { acceptsEvents } from './event-streams.ts';
import { hasIdempotencyKey, readIntent } from './idempotency.ts';
import { answerWithJob, answerWithJobs } from './job-answers.ts';
import { noSuchJob, watchJob } from './lookup.ts';
import type { Answer, Call } from './route.ts';

/** Jobs that end after a batch's answer holds this much come without their output. */
const MAX_BATCH_OUTPUT_BYTES = 32 * MIB;

type Waitable = Call<{ wait?: boolean }>;

/** What the caller wants once its jobs are stored. */
type Wish = 'ids' | 'ends' | 'events';

const wishOf = ({ query }: Waitable): Wish => (query.wait === false ? 'ids' : 'ends');

interface Order {
  request: JobRequest;
  variations: Variation[];
}

/** Nobody else knows the ids, so work whose caller has gone would be wasted. */
function cancelOnHangUp({ backend, reply }: Call, ids: string[]): void {
  const cancel = (): void => {
    if (reply.raw.headersSent) return;
    // Last first, so that cancelling one does not start the next.
    for (const id of ids.toReversed()) backend.jobs.cancel(id).catch(() => {});
  };
  if (reply.raw.destroyed) cancel();
  else reply.raw.on('close', cancel);
}

/** Gives a function that each job of one answer goes through. The first always has room. */
function outputBound(): (job: JobText) => JobText {
  let roomBytes = MAX_BATCH_OUTPUT_BYTES;
  return (job) => {
    const bytes = job.output?.length ?? 0;
    if (bytes > roomBytes && roomBytes < MAX_BATCH_OUTPUT_BYTES) return { ...job, output: null };
    roomBytes -= bytes;
    return job;
  };
}

/** It empties `awaited`, whose promises would keep the output that is left out. */
function waitForAll(awaited: AwaitedJob[]): Promise<JobText[]> {
  const fit = outputBound();
  const waitFor = async ({ id, ended }: AwaitedJob): Promise<JobText> => {
    const job = await ended;
    if (job === null) throw noSuchJob(id);
    return fit(job);
  };
  return Promise.all(awaited.splice(0).map(waitFor));
}

/**
 * One at a time, so that no more output is held than the answer has room for. The wait is over at the first job that makes
 * a call: those behind it may be unable to start until it has its answer.
 */
async function readInTurn(call: Call, ids: string[], wish: Wish): Promise<JobText[]> {
  let waits = wish === 'ends';
  const fit = outputBound();
  const jobs: JobText[] = [];
  for (const id of ids) {
    const part = wish === 'events' || jobs.at(-1)?.output === null ? 'without output' : 'whole';
    const job = await call.backend.jobs.get(id, part);
    if (job === null) throw noSuchJob(id);
    const latest: JobText = waits && !hasEnded(job.status) ? await watchJob(call, job) : job;
    waits &&= hasEnded(latest.status);
    jobs.push(fit(latest));
  }
  return jobs;
}

/** Resolves once the jobs are stored, with what the caller is to be given. */
async function store(
  call: Call,
  tenant: Tenant,
  { request, variations }: Order,
  wish: Wish,
  intent?: Intent,
): Promise<{ outcome: JobText[] | Promise<JobText[]> }> {
  const { jobs } = call.backend;
  await jobs.checkRate(tenant, variations.length);
  if (wish !== 'ends') return { outcome: await jobs.submit(tenant, request, variations, intent, wish === 'events') };
  const awaited = mayCall(request) ? null : await jobs.runAll(tenant, request, variations, intent);
  const ids = (awaited ?? (await jobs.submit(tenant, request, variations, intent))).map(({ id }) => id);
  if (intent === undefined) cancelOnHangUp(call, ids);
  return { outcome: awaited === null ? readInTurn(call, ids, wish) : waitForAll(awaited) };
}

async function obtain(
  call: Call,
  tenant: Tenant,
  asked: object,
  complete: () => Order,
  wish: Wish,
): Promise<JobText[]> {
  if (!hasIdempotencyKey(call)) return (await store(call, tenant, complete(), wish)).outcome;
  const intent = await readIntent(call, asked);
  const found = await call.backend.jobs.receipts.once(tenant.id, intent, () =>
    store(call, tenant, complete(), wish, intent),
  );
  if ('outcome' in found) return found.outcome;
  const jobs = await readInTurn(call, found.ids, wish);
  call.reply.header('idempotent-replayed', 'true');
  return jobs;
}

/** A caller who does not wait is told where the job is, even if it is an earlier one that has ended. */
export function answerWith(job: JobText, waits: boolean): Answer {
  const answer = answerWithJob(job);
  if (!hasEnded(job.status)) answer.status = 202;
  if (!hasEnded(job.status) || !waits) answer.headers = { location: `/v1/jobs/${job.id}` };
  return answer;
}

/** The job need not be stored before its end, since its caller waits and will not ask for it again. */
export async function runToEnd(call: Call, tenant: Tenant, request: JobRequest): Promise<JobText> {
  const { jobs } = call.backend;
  if (tenant.maxJobsPerSecond !== null) await jobs.checkRate(tenant, 1);
  const { id, ended } = jobs.run(tenant, request);
  cancelOnHangUp(call, [id]);
  const job = await ended;
  if (job === null) throw noSuchJob(id);
  return job;
}

/** `asked` is all that tells this request from another. `complete` is called only if a job is to be made. */
export function submitJob(call: Waitable, tenant: Tenant, asked: object, complete: () => JobRequest): Promise<Answer> {
  const stream = acceptsEvents(call) ? call.streams.admit(call) : null;
  const wish = stream === null ? wishOf(call) : 'events';
  const request = wish === 'ends' && !hasIdempotencyKey(call) ? complete() : null;
  if (request !== null && !mayCall(request))
    return runToEnd(call, tenant, request).then((job) => answerWith(job, true));
  const jobs = obtain(call, tenant, asked, () => ({ request: request ?? complete(), variations: [{}] }), wish);
  return jobs.then(([job]) => stream?.(job as JobText) ?? answerWith(job as JobText, wish === 'ends'));
}

/** The same for a batch. */
export async function submitBatch(
  call: Waitable,
  tenant: Tenant,
  asked: object,
  complete: () => Order,
): Promise<Answer> {
  const jobs = await obtain(call, tenant, asked, complete, wishOf(call));
  return { status: jobs.every((job) => hasEnded(job.status)) ? 200 : 202, ...answerWithJobs(jobs) };
}
