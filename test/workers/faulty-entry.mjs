// A worker that fails as no script can make a real one fail, in the way that the script's name asks for. It says that
// jobs take no time, so they are bundled on any machine, and marks those that were with a warning.
import * as real from '../../dist/workers/entry.js';
import { packResults, unpackResults, unpackTask } from '../../dist/workers/packing.js';

export const { describe, collectGarbage } = real;

function fail(task) {
  const { name } = unpackTask(task).script;
  if (name === 'exit') process.exit(1);
  if (name === 'throw') throw new Error('the host is broken');
  while (name === 'hang');
}

function amend(packed, warnings) {
  return packResults(unpackResults(packed).map((result) => ({ ...result, runMs: 0, warnings })));
}

export function run(task) {
  fail(task);
  return amend(real.run(task), []);
}

export function runBundle(tasks) {
  tasks.forEach(fail);
  return amend(real.runBundle(tasks), ['bundled']);
}
