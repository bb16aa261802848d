// The routes that make jobs.

import { completeRequest, completeVariation, limitsFor } from '../../execution/complete-request.ts';
import { completeInInterpreter } from '../../execution/interpreter-requests.ts';
import { detailsOf, hasEnded } from '../../model/job.ts';
import { Problem } from '../../model/problem.ts';
import { batchBody, type CheckedRequest, type JobRequest, jobBody, mayCall, replayBody } from '../../model/request.ts';
import type { Tenant } from '../../model/tenant.ts';
import { EVENT_HEADERS, EVENTS_TYPE } from '../event-streams.ts';
import { IDEMPOTENCY_HEADERS } from '../idempotency.ts';
import { readScriptBody } from '../job-request.ts';
import { findInterpreter, findJob, findTenant, noSuchJob } from '../lookup.ts';
import { type Call, type Route, route } from '../route.ts';
import { batchQuery, formBody, jobQuery, waitQuery } from '../schemas/queries.ts';
import * as responses from '../schemas/responses.ts';
import { submitBatch, submitJob } from '../submission.ts';

/** Each replay of a replay can add one. */
const MAX_REPLAY_WARNINGS = 4;

const NOT_ENDED = 'When a script makes a `call`, with `wait=false`, or if the service shuts down first.';
const JOB_HEADERS = { ...IDEMPOTENCY_HEADERS, ...EVENT_HEADERS };
const JOB_RESPONSES: Route['responses'] = {
  200: {
    description: 'The job, whatever became of the script. With `Accept: text/event-stream`, its events.',
    json: responses.job,
    types: [EVENTS_TYPE],
    headers: ['Cache-Control', 'Idempotent-Replayed', 'Location', 'X-Accel-Buffering'],
  },
  202: {
    description: `${NOT_ENDED} The job is stored, and \`Location\` names it.`,
    json: responses.job,
    headers: ['Idempotent-Replayed', 'Location'],
  },
  204: { description: 'With events: `Last-Event-ID` is that of `end`.' },
};

/** A job belongs to its interpreter's tenant. Only `complete` refuses one that is gone, so that a retry still finds its job. */
async function aimAtInterpreter(
  call: Call,
  id: string,
  given: CheckedRequest,
): Promise<{ tenant: Tenant; complete(): JobRequest }> {
  const [found] = await Promise.allSettled([findInterpreter(call, id)]);
  const tenant = await findTenant(call, found.status === 'fulfilled' ? found.value.tenant : call.caller.tenant);
  const complete = (): JobRequest => {
    if (found.status === 'rejected') throw found.reason;
    return completeInInterpreter(call.node, tenant, found.value, given);
  };
  return { tenant, complete };
}

export const submitRoutes = [
  route({
    method: 'POST',
    path: '/v1/jobs',
    access: 'tenant',
    operationId: 'runJob',
    summary: 'Run a script',
    description:
      'A multipart form has the script in its part `source`, and a file in each other part. A body of any other type but JSON is the script itself. For both, the query has the language and the other options. With `script` in the query, such a body is standard input.',
    query: jobQuery,
    headers: JOB_HEADERS,
    body: { json: jobBody, form: formBody, raw: "The script file's bytes." },
    responses: JOB_RESPONSES,
    async handle(call) {
      const body = await readScriptBody(call);
      if (body.interpreter !== undefined) {
        const { tenant, complete } = await aimAtInterpreter(call, body.interpreter, body);
        return await submitJob(call, tenant, body, complete);
      }
      const tenant = await findTenant(call, call.caller.tenant);
      const version = body.script === undefined ? null : await call.backend.scripts.find(tenant.id, body.script);
      return await submitJob(call, tenant, body, () => completeRequest(call.node, tenant, body, version));
    },
  }),
  route({
    method: 'POST',
    path: '/v1/jobs/:id/replay',
    access: 'tenant',
    operationId: 'replayJob',
    summary: 'Run a job again, with the same request and seed',
    description:
      'Each limit and debug option in the body replaces that one of the request. Its calls get the answers that they got before. 409 for a job of a kept interpreter.',
    query: waitQuery,
    headers: JOB_HEADERS,
    body: { json: replayBody, optional: true },
    responses: JOB_RESPONSES,
    async handle(call) {
      const { backend, node } = call;
      const job = await findJob(call, 'without output');
      const { value: changes, warnings = [] } = await call.bodies.read('replay', call.request);
      const tenant = await findTenant(call, job.tenant);
      const request = await backend.jobs.request(job.id);
      if (request === null) throw noSuchJob(job.id);
      if (request.interpreter !== undefined) {
        throw new Problem(
          'conflict',
          'A job of a kept interpreter cannot be replayed: the state that it started from is gone.',
        );
      }
      // The image of a replayed setup may differ, so it must not become that of the stored version.
      const scriptKey = request.setup === undefined ? request.scriptKey : undefined;
      const version = scriptKey === undefined ? null : await backend.scripts.hold(tenant.id, scriptKey);
      if (scriptKey !== undefined && version === null) throw noSuchJob(job.id);
      const answers = mayCall(request) ? await backend.jobs.dialogues.answersOf(job.id, request) : undefined;
      return submitJob(call, tenant, { replay: job.id, changes }, () => {
        const language = node.languages.require(request.language);
        const limits = limitsFor(node, tenant, { ...request.limits, ...changes.limits }, language, version);
        const { attempts, build = null } = detailsOf(job);
        // One that never ran has no allocations to differ from.
        const originalBuild = attempts === 0 || !hasEnded(job.status) ? undefined : build;
        const replay = {
          ...request,
          scriptKey,
          answers,
          limits,
          debug: { ...request.debug, ...changes.debug },
          originalBuild,
        };
        if (warnings.length > 0)
          replay.warnings = [...warnings, ...(request.warnings ?? [])].slice(0, MAX_REPLAY_WARNINGS);
        return replay;
      });
    },
  }),
  route({
    method: 'POST',
    path: '/v1/batches',
    access: 'tenant',
    operationId: 'runBatch',
    summary: 'Run one script on many inputs',
    description: 'All of the jobs are queued, or none. Each has the limits to itself.',
    query: batchQuery,
    headers: IDEMPOTENCY_HEADERS,
    body: { json: batchBody },
    responses: {
      200: {
        description: 'The jobs, in the order of `runs`.',
        json: responses.batch,
        headers: ['Idempotent-Replayed'],
      },
      202: { description: NOT_ENDED, json: responses.batch, headers: ['Idempotent-Replayed'] },
    },
    async handle(call) {
      const body = await call.bodies.read('batch', call.request, call.query.script);
      const { script, interpreter, seed } = body.request;
      const variations = body.runs.map((run) => completeVariation(run, seed));
      if (interpreter !== undefined) {
        const { tenant, complete } = await aimAtInterpreter(call, interpreter, body.request);
        // Each run has a seed by now.
        return submitBatch(call, tenant, body, () => ({ request: { ...complete(), keepsRandom: false }, variations }));
      }
      const tenant = await findTenant(call, call.caller.tenant);
      const version = script === undefined ? null : await call.backend.scripts.find(tenant.id, script);
      return submitBatch(call, tenant, body, () => ({
        request: completeRequest(call.node, tenant, body.request, version),
        variations,
      }));
    },
  }),
];
