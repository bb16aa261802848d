// A worker that fails as no script can make a real one fail, in the way that the script's name asks for. It says that
// jobs take no time, so they are bundled on any machine, and marks those that were with a warning.
import { LANGUAGES } from '../../dist/sandboxes/registry.js';
import { createHandlers } from '../../dist/workers/handlers.js';
import { ImpatientSupervisor } from '../../dist/workers/supervisor.js';

function runFaultily(sandbox, script, supervisor, start) {
  const { name } = script;
  if (name === 'exit') process.exit(1);
  if (name === 'throw') throw new Error('the host is broken');
  while (name === 'hang');
  return {
    ...sandbox.run(script, supervisor, start),
    runMs: 0,
    warnings: supervisor instanceof ImpatientSupervisor ? ['bundled'] : [],
  };
}

function faulty(language) {
  function boot(assets) {
    const sandbox = language.boot(assets);
    return { ...sandbox, run: (script, supervisor, start) => runFaultily(sandbox, script, supervisor, start) };
  }
  return { ...language, boot };
}

export const { describe, run, serveBundles, dropImages, collectGarbage } = createHandlers(LANGUAGES.map(faulty));
