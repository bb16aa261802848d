// A worker whose walks of the heap take seconds, as those of a very large heap do on a busy machine.
import { LANGUAGES } from '../../dist/sandboxes/registry.js';
import { createHandlers } from '../../dist/workers/handlers.js';
import { JobSupervisor } from '../../dist/workers/supervisor.js';

const { keepAlive } = JobSupervisor.prototype;
const NEVER = new Int32Array(new SharedArrayBuffer(4));
let slowRounds = 20;

JobSupervisor.prototype.keepAlive = function () {
  if (slowRounds-- > 0) Atomics.wait(NEVER, 0, 0, 100);
  return keepAlive.call(this);
};

export const { describe, run, serveBundles, dropImages, collectGarbage } = createHandlers(LANGUAGES);
