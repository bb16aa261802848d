// `npm run bench [-- SUITE…]`: prints each figure beside its target, and fails if one is missed.
import { readdir } from 'node:fs/promises';
import { availableParallelism, cpus } from 'node:os';
import { packagePath } from '../sandboxes/paths.ts';
import type { Figure, Suite } from './suite.ts';

const known = (await readdir(packagePath('bench/suites'))).map((file) => file.replace(/\.ts$/, '')).sort();
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`There is no suite "${unknown}". The suites are: ${known.join(', ')}.`);
  process.exit(2);
}

function verdict({ ratio, atMost, atLeast }: Figure): { met: boolean; text: string } {
  if (atMost === undefined && atLeast === undefined) return { met: true, text: '' };
  const met = ratio <= (atMost ?? Infinity) && ratio >= (atLeast ?? 0);
  return { met, text: `${atMost === undefined ? `≥ ${atLeast}` : `≤ ${atMost}`} ${met ? 'met' : 'MISSED'}` };
}

console.log(`Node ${process.versions.node}, ${availableParallelism()} cores, ${cpus()[0]?.model ?? 'unknown CPU'}`);
for (const name of asked.length > 0 ? asked : known) {
  console.log(`\n${name}`);
  const suite: Suite = await import(`./suites/${name}.js`);
  for (const figure of await suite.measure()) {
    const { met, text } = verdict(figure);
    if (!met) process.exitCode = 1;
    console.log(
      `  ${figure.name.padEnd(52)}${figure.ratio.toPrecision(3).padStart(8)}  ${text.padEnd(15)}${figure.detail}`,
    );
  }
}
