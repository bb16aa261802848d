// The routes about tenants and their keys.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { liveDebug } from '../../model/debug.ts';
import { tenantId } from '../../model/fields.ts';
import { mintKey } from '../../model/keys.ts';
import { Problem, quote } from '../../model/problem.ts';
import { completeSettings, DEFAULT_TENANT, tenantBody } from '../../model/tenant.ts';
import { validate } from '../../model/validate.ts';
import { findTenant, noSuchTenant } from '../lookup.ts';
import { json, NO_CONTENT, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';

const tenantPath = z.object({ id: tenantId });

export const tenantRoutes = [
  route({
    method: 'GET',
    path: '/v1/tenants',
    access: 'admin',
    operationId: 'listTenants',
    summary: 'List the tenants',
    responses: { 200: { description: 'All of them, by id.', json: responses.tenants } },
    handle: async ({ backend }) => json({ tenants: await backend.tenants.list() }),
  }),
  route({
    method: 'PUT',
    path: '/v1/tenants/:id',
    access: 'admin',
    operationId: 'putTenant',
    summary: 'Create a tenant, or replace its settings',
    description:
      'A setting that is left out takes its default. Keys are kept, and so are the options that `debug` does not name.',
    body: { json: tenantBody, optional: true },
    responses: {
      200: { description: 'The settings were replaced.', json: responses.tenant },
      201: { description: 'The tenant was created.', json: responses.tenant },
    },
    async handle({ backend, bodies, params, request }) {
      const { id } = validate(tenantPath, params, 'path');
      const { value, warnings } = await bodies.read('tenant', request);
      const { id: idInBody = id, debug = {}, createdAt: _, warnings: __, ...settings } = value;
      if (idInBody !== id) {
        const detail = `id is ${quote(idInBody)}, and the path names ${quote(id)}. Leave id out to copy the settings.`;
        throw new Problem('invalid_request', detail);
      }
      const { tenant: put, created } = await backend.tenants.put(id, completeSettings(settings));
      // Options that were only read and sent back must not override those of the tenant's jobs.
      const changes = Object.entries(debug).filter(([name, to]) => !isDeepStrictEqual(Object(put.debug)[name], to));
      const tenant = changes.length === 0 ? put : await backend.tenants.configure(id, Object.fromEntries(changes));
      if (tenant === null) throw noSuchTenant(id);
      return json({ ...tenant, warnings }, created ? 201 : 200);
    },
  }),
  route({
    method: 'GET',
    path: '/v1/tenants/:id',
    access: 'tenant',
    operationId: 'getTenant',
    summary: "Read a tenant's settings",
    responses: { 200: { description: 'The tenant.', json: responses.tenant } },
    handle: async (call) => json(await findTenant(call, call.params.id)),
  }),
  route({
    method: 'DELETE',
    path: '/v1/tenants/:id',
    access: 'admin',
    operationId: 'deleteTenant',
    summary: 'Remove a tenant with its keys, scripts and jobs',
    description: 'Jobs that have not ended are cancelled. The tenant `default` cannot be removed.',
    responses: { 204: { description: 'It is gone.' } },
    async handle({ backend, params: { id } }) {
      if (id === DEFAULT_TENANT) throw new Problem('conflict', `The tenant ${quote(id)} cannot be removed.`);
      if (!(await backend.tenants.remove(id))) throw noSuchTenant(id);
      return NO_CONTENT;
    },
  }),
  route({
    method: 'PATCH',
    path: '/v1/tenants/:id/debug',
    access: 'tenant',
    operationId: 'configureTenant',
    summary: "Change the live options of a tenant's queued, running and later jobs",
    description: "A later job's own `debug` comes before the tenant's.",
    body: { json: liveDebug },
    responses: { 200: { description: 'The tenant.', json: responses.tenant } },
    async handle(call) {
      const { id } = await findTenant(call, call.params.id);
      const { value: options, warnings } = await call.bodies.read('liveDebug', call.request);
      const tenant = await call.backend.tenants.configure(id, options);
      if (tenant === null) throw noSuchTenant(id);
      return json({ ...tenant, warnings });
    },
  }),
  route({
    method: 'POST',
    path: '/v1/tenants/:id/keys',
    access: 'admin',
    operationId: 'createKey',
    summary: 'Make a key for a tenant',
    responses: {
      201: { description: 'The key. Only its hash is stored.', json: responses.newKey, headers: ['Cache-Control'] },
    },
    async handle({ backend, bodies, params: { id }, request }) {
      await bodies.read('empty', request);
      const { key, record } = mintKey(id);
      if (!(await backend.tenants.addKey(record))) throw noSuchTenant(id);
      const answer = json({ id: record.id, key, createdAt: record.createdAt }, 201);
      return { ...answer, headers: { 'cache-control': 'no-store' } };
    },
  }),
  route({
    method: 'GET',
    path: '/v1/tenants/:id/keys',
    access: 'admin',
    operationId: 'listKeys',
    summary: "List the ids of a tenant's keys",
    responses: { 200: { description: 'Oldest first.', json: responses.keys } },
    async handle(call) {
      const { id } = await findTenant(call, call.params.id);
      return json({ keys: await call.backend.tenants.listKeys(id) });
    },
  }),
  route({
    method: 'DELETE',
    path: '/v1/tenants/:id/keys/:keyId',
    access: 'admin',
    operationId: 'revokeKey',
    summary: 'Revoke a key',
    responses: { 204: { description: 'No later request is taken with it.' } },
    async handle({ backend, params: { id, keyId } }) {
      // The id is not repeated, in case the caller has put the key itself there.
      if (await backend.tenants.removeKey(id, keyId.trim().toLowerCase())) return NO_CONTENT;
      throw new Problem('not_found', `The tenant ${quote(id)} has no key with that id.`);
    },
  }),
];
