// The routes that follow a running job, and answer its calls.
import { z } from 'zod';
import { answerBody, refusalOfAnswer } from '../../model/calls.ts';
import { flagText } from '../../model/fields.ts';
import { Problem, quote } from '../../model/problem.ts';
import { EVENT_HEADERS, EVENTS_TYPE } from '../event-streams.ts';
import { findJob, jobIdOf, noSuchJob } from '../lookup.ts';
import { type Call, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';
import { answerWith } from '../submission.ts';

function callIdOf({ params }: Call): number {
  if (/^\d{1,9}$/.test(params.callId)) return Number(params.callId);
  throw new Problem('not_found', `There is no call ${quote(params.callId)}. Calls count from 1.`);
}

export const eventRoutes = [
  route({
    method: 'GET',
    path: '/v1/jobs/:id/events',
    access: 'tenant',
    operationId: 'getJobEvents',
    summary: "Follow a job's output and calls",
    description:
      'Server-sent events: `job`; `stdout` and `stderr`, with `text` or `base64`, and `call`, in the order written; and `end`, with the job. A second `job` says that a new attempt begins. A stream that closes without `end` can be resumed.',
    headers: EVENT_HEADERS,
    responses: {
      200: { description: 'The events.', types: [EVENTS_TYPE], headers: ['Cache-Control', 'X-Accel-Buffering'] },
      204: { description: '`Last-Event-ID` is that of `end`.' },
    },
    async handle(call) {
      const job = await findJob(call, 'without output');
      return call.streams.admit(call)(job);
    },
  }),
  route({
    method: 'POST',
    path: '/v1/jobs/:id/calls/:callId',
    access: 'tenant',
    operationId: 'answerCall',
    summary: "Answer a script's call, and wait for the job",
    description: 'The same answer again is harmless. 409 for another, and if the job has ended without one.',
    query: z.strictObject({ wait: flagText.optional().describe('`false` answers as soon as the answer is stored.') }),
    body: { json: answerBody },
    responses: {
      200: { description: 'The job, which has ended.', json: responses.job, headers: ['Location'] },
      202: {
        description: 'The job, at its next `call`. Also with `wait=false`, or if the service shuts down first.',
        json: responses.job,
        headers: ['Location'],
      },
    },
    async handle(call) {
      const { caller, query, reply } = call;
      const { dialogues } = call.backend.jobs;
      const [id, callId] = [jobIdOf(call), callIdOf(call)];
      const text = await call.bodies.read('answer', call.request);
      const verdict = await dialogues.answer(id, { callId, text, tenant: caller.admin ? null : caller.tenant });
      if (verdict === 'unknown') await findJob(call, 'without output');
      if (verdict !== 'stored' && verdict !== 'same') throw refusalOfAnswer(verdict, id, callId);
      if (query.wait === false) return answerWith(await findJob(call, 'whole'), false);
      const job = await dialogues.waitForCall(id, callId, reply.raw);
      if (job === null) throw noSuchJob(id);
      return answerWith(job, true);
    },
  }),
];
