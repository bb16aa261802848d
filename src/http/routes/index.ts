import type { Route } from '../route.ts';
import { eventRoutes } from './events.ts';
import { interpreterRoutes } from './interpreters.ts';
import { jobRoutes } from './jobs.ts';
import { memoryRoutes } from './memory.ts';
import { scriptRoutes } from './scripts.ts';
import { serviceRoutes } from './service.ts';
import { submitRoutes } from './submit.ts';
import { tenantRoutes } from './tenants.ts';

/** The API, by the headings of its reference. */
export const ROUTES: Readonly<Record<string, readonly Route[]>> = {
  Jobs: [...submitRoutes, ...jobRoutes, ...eventRoutes],
  Memory: memoryRoutes,
  Scripts: scriptRoutes,
  Interpreters: interpreterRoutes,
  Tenants: tenantRoutes,
  Service: serviceRoutes,
};
