// The routes about tenants and their keys.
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
    description: 'A setting that is left out takes its default. Keys and debug options are kept.',
    body: { json: tenantBody, optional: true },
    responses: {
      200: { description: 'The settings were replaced.', json: responses.tenant },
      201: { description: 'The tenant was created.', json: responses.tenant },
    },
    async handle({ backend, bodies, params, request }) {
      const { id } = validate(tenantPath, params, 'path');
      const settings = completeSettings(await bodies.read('tenant', request));
      const { tenant, created } = await backend.tenants.put(id, settings);
      return json(tenant, created ? 201 : 200);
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
    summary: 'Remove a tenant with its keys and jobs',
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
      const tenant = await call.backend.tenants.configure(id, await call.bodies.read('liveDebug', call.request));
      if (tenant === null) throw noSuchTenant(id);
      return json(tenant);
    },
  }),
  route({
    method: 'POST',
    path: '/v1/tenants/:id/keys',
    access: 'admin',
    operationId: 'createKey',
    summary: 'Make a key for a tenant',
    responses: { 201: { description: 'The key. Only its hash is stored.', json: responses.newKey } },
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
      if (await backend.tenants.removeKey(id, keyId)) return NO_CONTENT;
      throw new Problem('not_found', `The tenant ${quote(id)} has no key with that id.`);
    },
  }),
];
