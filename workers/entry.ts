// The module that piscina loads in each worker thread, once the build has joined it with all that it imports.
import { LANGUAGES } from '../sandboxes/registry.ts';
import { createHandlers } from './handlers.ts';

export const { describe, run, serveBundles, dropImages, collectGarbage } = createHandlers(LANGUAGES);
