// Runs Tcl's own tests in the sandbox and in the system's tclsh. Of those that pass there and need no host, 99% must
// pass here.
import { spawnSync } from 'node:child_process';
import { tcl86 } from '../../../sandboxes/tcl86/index.ts';
import { bootSandbox } from '../../sandbox.ts';
import { AREAS, readSuite } from './files.ts';
import { inSandbox, inTclsh } from './runners.ts';
import { Tally } from './verdicts.ts';

const REQUIRED_SHARE = 0.99;

function row(area: string, ...counts: (string | number)[]): void {
  console.log(area.padEnd(32) + counts.map((count) => String(count).padStart(14)).join(''));
}

function show(area: string, { inTclsh, passed, failed }: Tally): void {
  row(area, inTclsh, inTclsh - passed - failed.length, passed, failed.length);
}

export async function compareTcl(asked: readonly string[]): Promise<boolean> {
  const version = spawnSync('tclsh', { input: 'puts -nonewline [info patchlevel]', encoding: 'utf8' }).stdout;
  if (!version) throw new Error('The comparison needs tclsh, which did not run: "apt-get install tcl"');
  if (version !== tcl86.version) console.error(`tclsh is ${version}, not ${tcl86.version}: the counts will differ.`);
  const suite = await readSuite();
  const run = await bootSandbox(tcl86);
  const total = new Tally();
  row('', 'pass in tclsh', 'need a host', 'pass here', 'fail here');
  for (const [area, files] of asked.length > 0 ? [['asked for', asked] as const] : Object.entries(AREAS)) {
    const tally = new Tally();
    for (const file of files) {
      const name = file.replace(/(\.test)?$/, '.test');
      const reference = await inTclsh(suite, name);
      const verdicts = inSandbox(run, suite, name);
      for (const each of [tally, total]) each.add(reference, verdicts);
    }
    show(area, tally);
  }
  show('all', total);
  console.log(`\nNeed a host: ${[...total.excluded].map(([need, count]) => `${need} ${count}`).join(', ') || 'none'}`);
  console.log(`Fail here: ${total.failed.join(' ') || 'none'}`);
  console.log(
    `${(100 * total.passedShare).toFixed(2)}% of those that need no host pass; ${100 * REQUIRED_SHARE}% must.`,
  );
  return total.passedShare >= REQUIRED_SHARE;
}
