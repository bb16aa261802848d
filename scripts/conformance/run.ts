// `npm run conformance [-- LANGUAGE [FILE…]]`: runs each language's own tests in the sandbox.
import { once } from 'node:events';
import { isMainThread, Worker } from 'node:worker_threads';
import { compareLua } from './lua/compare.ts';
import { compareTcl } from './tcl/compare.ts';

/** Each runs the named test files, or all if none is named, prints its counts, and says whether enough passed. */
const SUITES = new Map<string, (files: readonly string[]) => Promise<boolean>>([
  ['lua', compareLua],
  ['tcl', compareTcl],
]);
/** As the service's workers have. Some tests recurse deeper than the main thread can. */
const STACK_MB = 16;

const [language, ...files] = process.argv.slice(2);
if (language !== undefined && !SUITES.has(language)) {
  console.error(`"${language}" has no suite. Name one of these first: ${[...SUITES.keys()].join(', ')}`);
  process.exitCode = 2;
} else if (isMainThread) {
  const options = { argv: process.argv.slice(2), resourceLimits: { stackSizeMb: STACK_MB } };
  [process.exitCode] = await once(new Worker(new URL(import.meta.url), options), 'exit');
} else {
  for (const [name, passes] of SUITES) {
    if ((language ?? name) === name && !(await passes(files))) process.exitCode = 1;
  }
}
