// A worker that fails as no script can make a real one fail, in the way that the script's name asks for. It says
// that jobs take no time, so they are bundled on any machine, and marks those that were with a warning.
import * as real from '../../dist/workers/entry.js';

export const { describe, collectGarbage } = real;

function fail({ script: { name } }) {
  if (name === 'exit') process.exit(1);
  if (name === 'throw') throw new Error('the host is broken');
  while (name === 'hang');
}

export function run(task) {
  fail(task);
  return { ...real.run(task), runMs: 0 };
}

export function runBundle(tasks) {
  tasks.forEach(fail);
  return real.runBundle(tasks).map((result) => ({ ...result, runMs: 0, warnings: ['bundled'] }));
}
