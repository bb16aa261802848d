// The routes about kept interpreters. Their jobs are made by `POST /v1/jobs`.
import { z } from 'zod';
import { type BaseScript, planInterpreter } from '../../execution/interpreter-requests.ts';
import { tenantId } from '../../model/fields.ts';
import { interpreter, interpreterBody } from '../../model/interpreter.ts';
import { Problem } from '../../model/problem.ts';
import { noSuchScript } from '../../model/script.ts';
import { REPORTS } from '../../reports/index.ts';
import { type Report, STILL_RUNNING } from '../../reports/report.ts';
import { reportsOfInterpreter } from '../../scheduling/interpreter-reports.ts';
import { findInterpreter, findTenant } from '../lookup.ts';
import { type Call, json, NO_CONTENT, type Route, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';
import { answerWithInfo, formatQuery } from './memory.ts';
import { answerWithReport, describeReport, formatOf, partOf, readFrom } from './reports.ts';
import { setupFailed } from './scripts.ts';

const LOST = '410 `interpreter_lost` after its node has stopped.';

async function findBase({ backend, caller }: Call, name: string): Promise<BaseScript> {
  const version = await backend.scripts.find(caller.tenant, name);
  const setup = version && (await backend.scripts.setupRequest(caller.tenant, version.key));
  if (version === null || setup === null) throw noSuchScript(name);
  return { version, setup };
}

function reportRoute(report: Report, words: Pick<Route, 'operationId' | 'summary' | 'description'>): Route {
  return route({
    ...describeReport(report),
    path: `/v1/interpreters/:id/${report.path}`,
    ...words,
    async handle(call) {
      const format = formatOf(call.query.format);
      const kept = await findInterpreter(call, call.params.id);
      const service = { node: call.node, jobs: call.backend.jobs };
      const tenant = await findTenant(call, kept.tenant);
      const bytes = await reportsOfInterpreter(service, tenant, kept, partOf(report, format));
      const data = readFrom(bytes, (reports) => report.read(reports, STILL_RUNNING, { format }));
      if (data === null) throw new Problem('no_report', "This report could not be taken of the interpreter's heap.");
      return answerWithReport(report, data, kept.id, bytes.length, format);
    },
  });
}

export const interpreterRoutes = [
  route({
    method: 'POST',
    path: '/v1/interpreters',
    access: 'tenant',
    operationId: 'createInterpreter',
    summary: 'Make an interpreter that is kept between jobs',
    description:
      "It leases its memory limit until it ends. 409 past the tenant's `maxInterpreters`, or past half of a budget. 422 `setup_failed`, with that `job`, if its setup fails.",
    body: { json: interpreterBody },
    responses: { 201: { description: 'The interpreter.', json: interpreter, headers: ['Location'] } },
    async handle(call) {
      const { jobs } = call.backend;
      const { value: body, warnings } = await call.bodies.read('interpreter', call.request);
      const tenant = await findTenant(call, call.caller.tenant);
      const base = body.script === undefined ? undefined : await findBase(call, body.script);
      const plan = planInterpreter(call.node, tenant, body, base);
      await jobs.checkRate(tenant, 1);
      const hungUp = new AbortController();
      if (call.reply.raw.destroyed) hungUp.abort();
      else call.reply.raw.on('close', () => hungUp.abort());
      const made = await jobs.interpreters.create(tenant, plan, hungUp.signal);
      if (made.interpreter === null) throw setupFailed(made.setupJob, 'No interpreter was made.');
      const headers = { location: `/v1/interpreters/${made.interpreter.id}` };
      return { ...json({ ...made.interpreter, warnings }, 201), headers };
    },
  }),
  route({
    method: 'GET',
    path: '/v1/interpreters',
    access: 'tenant',
    operationId: 'listInterpreters',
    summary: 'List kept interpreters, oldest first',
    description: "The admin key sees every tenant's.",
    query: z.strictObject({ tenant: tenantId.optional() }),
    responses: { 200: { description: 'All of them.', json: z.strictObject({ interpreters: z.array(interpreter) }) } },
    async handle(call) {
      const { backend, caller, query } = call;
      const everyone = caller.admin && query.tenant === undefined;
      const tenant = everyone ? null : (await findTenant(call, query.tenant ?? caller.tenant)).id;
      return json({ interpreters: await backend.jobs.interpreters.list(tenant) });
    },
  }),
  route({
    method: 'GET',
    path: '/v1/interpreters/:id',
    access: 'tenant',
    operationId: 'getInterpreter',
    summary: 'Read a kept interpreter',
    description: LOST,
    responses: { 200: { description: 'The interpreter.', json: interpreter } },
    handle: async (call) => json(await findInterpreter(call, call.params.id)),
  }),
  route({
    method: 'DELETE',
    path: '/v1/interpreters/:id',
    access: 'tenant',
    operationId: 'deleteInterpreter',
    summary: 'End a kept interpreter',
    description: `Its jobs that have not ended are cancelled. ${LOST}`,
    responses: { 204: { description: 'It is gone, and its lease is back.' } },
    async handle(call) {
      await call.backend.jobs.interpreters.delete((await findInterpreter(call, call.params.id)).id);
      return NO_CONTENT;
    },
  }),
  route({
    method: 'GET',
    path: '/v1/interpreters/:id/memory',
    access: 'tenant',
    operationId: 'getInterpreterMemory',
    summary: "Read a kept interpreter's memory figures",
    query: formatQuery,
    responses: {
      200: { description: 'As text, the six lines of `memory info`.', json: responses.memory, types: ['text/plain'] },
    },
    handle: async (call) => answerWithInfo((await findInterpreter(call, call.params.id)).memory, call.query.format),
  }),
  reportRoute(REPORTS.dump, {
    operationId: 'getInterpreterDump',
    summary: "Dump a kept interpreter's blocks",
    description: 'All that its jobs have allocated and not freed, by job and line. While one runs, as it is now.',
  }),
  reportRoute(REPORTS.holders, {
    operationId: 'getInterpreterHolders',
    summary: "Read who holds a kept interpreter's memory",
    description: 'As it is now. If no job is running in it, this waits for a turn and counts as a job does.',
  }),
];
