// The routes about stored scripts.
import { z } from 'zod';
import { draftVersion, fingerprintOf, setupFailure, setupRequestOf } from '../../execution/script-versions.ts';
import { scriptId, scriptName } from '../../model/fields.ts';
import { hasEnded, type JobText, jobJson } from '../../model/job.ts';
import { Problem } from '../../model/problem.ts';
import { jobRequestJson } from '../../model/request.ts';
import { type AddedVersion, noSuchScript, type ScriptVersion, scriptVersion, showVersion } from '../../model/script.ts';
import { type CheckedScript, scriptBody, scriptRequestJson } from '../../model/script-request.ts';
import { KIB } from '../../model/size.ts';
import { validate } from '../../model/validate.ts';
import { findJob, findTenant } from '../lookup.ts';
import { type Call, JSON_TYPE, json, NO_CONTENT, route } from '../route.ts';
import { runToEnd } from '../submission.ts';

/** A setup job with more output than this comes without it in a refusal. */
const MAX_SHOWN_OUTPUT_BYTES = 256 * KIB;

const idPath = z.object({ id: scriptId });
const namePath = z.object({ id: scriptName });

const NAMES = '`{id}@3` names a version, and `{id}` the latest.';

const storedVersion = scriptVersion
  .extend({ warnings: z.array(z.string()).optional().describe('About how the body was written.') })
  .meta({ id: 'StoredScriptVersion' });
const scriptList = z.strictObject({ scripts: z.array(scriptVersion) });
const scriptWithVersions = scriptVersion
  .extend({ versions: z.array(scriptVersion).describe('All that the script has, oldest first.') })
  .meta({ id: 'Script' });

/** `consequence` is a sentence. */
export function setupFailed(job: JobText, consequence: string): Problem {
  const shown = (job.output?.length ?? 0) > MAX_SHOWN_OUTPUT_BYTES ? { ...job, output: null } : job;
  const detail = `${consequence} ${setupFailure(job)}`;
  return new Problem('setup_failed', detail, jobJson(shown));
}

async function storeScript(call: Call, id: string, script: CheckedScript): Promise<AddedVersion> {
  const { scripts } = call.backend;
  const tenant = await findTenant(call, call.caller.tenant);
  const request = setupRequestOf(call.node, tenant, script);
  const latest = await scripts.find(tenant.id, id);
  if (latest?.fingerprint === fingerprintOf(script, request)) return { version: latest, created: false };
  const job = await runToEnd(call, tenant, request);
  if (!hasEnded(job.status)) throw new Problem('shutting_down', 'The service is shutting down. Nothing was stored.');
  if (job.status !== 'ok') throw setupFailed(job, 'Nothing was stored.');
  return scripts.add(tenant, ...draftVersion(id, script, request, job));
}

async function findVersion({ backend, caller, params }: Call): Promise<ScriptVersion> {
  const version = await backend.scripts.find(caller.tenant, validate(namePath, params, 'path').id);
  if (version === null) throw noSuchScript(params.id);
  return version;
}

export const scriptRoutes = [
  route({
    method: 'GET',
    path: '/v1/scripts',
    access: 'tenant',
    operationId: 'listScripts',
    summary: "List the tenant's scripts",
    responses: { 200: { description: 'The latest version of each, by id.', json: scriptList } },
    handle: async ({ backend, caller }) =>
      json({ scripts: (await backend.scripts.list(caller.tenant)).map(showVersion) }),
  }),
  route({
    method: 'PUT',
    path: '/v1/scripts/:id',
    access: 'tenant',
    operationId: 'putScript',
    summary: 'Store a new version of a script',
    description:
      '`setup` runs as a job. If it fails, or the script does not compile, the answer is 422 `setup_failed` with that `job`, and nothing is stored.',
    body: { json: scriptBody },
    responses: {
      200: { description: 'The latest version, which had the same body.', json: storedVersion },
      201: { description: 'The new version.', json: storedVersion },
    },
    async handle(call) {
      const { id } = validate(idPath, call.params, 'path');
      const script = await call.bodies.read('script', call.request);
      const { version, created } = await storeScript(call, id, script);
      return json({ ...showVersion(version), warnings: script.request.warnings }, created ? 201 : 200);
    },
  }),
  route({
    method: 'GET',
    path: '/v1/scripts/:id',
    access: 'tenant',
    operationId: 'getScript',
    summary: 'Read a version of a script, with a list of all',
    description: NAMES,
    responses: { 200: { description: 'The version.', json: scriptWithVersions } },
    async handle(call) {
      const version = await findVersion(call);
      const versions = await call.backend.scripts.versions(call.caller.tenant, version.id);
      return json({ ...showVersion(version), versions: versions.map(showVersion) });
    },
  }),
  route({
    method: 'DELETE',
    path: '/v1/scripts/:id',
    access: 'tenant',
    operationId: 'deleteScript',
    summary: 'Remove a script, or one version of it',
    description: '`{id}@3` names a version. Jobs that were made before can still be read, run and replayed.',
    responses: { 204: { description: 'No later request finds it.' } },
    async handle({ backend, caller, params }) {
      if (await backend.scripts.remove(caller.tenant, validate(namePath, params, 'path').id)) return NO_CONTENT;
      throw noSuchScript(params.id);
    },
  }),
  route({
    method: 'GET',
    path: '/v1/scripts/:id/request',
    access: 'tenant',
    operationId: 'getScriptRequest',
    summary: "Read a version's source, setup and files",
    description: NAMES,
    responses: { 200: { description: 'A body that stores the same version.', json: scriptBody } },
    async handle(call) {
      const version = await findVersion(call);
      const request = await call.backend.scripts.setupRequest(call.caller.tenant, version.key);
      if (request === null) throw noSuchScript(call.params.id);
      return { type: JSON_TYPE, body: scriptRequestJson(request, version) };
    },
  }),
  route({
    method: 'GET',
    path: '/v1/jobs/:id/script',
    access: 'tenant',
    operationId: 'getJobScript',
    summary: 'Read the source, setup and files of the version that a job ran',
    description: 'Also after that version has been deleted. 404 for a job of no stored script.',
    responses: { 200: { description: "The request of the version's setup job.", json: scriptBody } },
    async handle(call) {
      const { id, tenant } = await findJob(call, 'without output');
      const key = (await call.backend.jobs.request(id))?.scriptKey;
      const request = key === undefined ? null : await call.backend.scripts.setupRequest(tenant, key);
      if (request === null) throw new Problem('not_found', `The job ${id} is not one of a stored script.`);
      return { type: JSON_TYPE, body: jobRequestJson(request) };
    },
  }),
];
