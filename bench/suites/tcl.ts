// Tcl with default options, beside the system's `tclsh` running the same file. Its times include its start.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../sandboxes/paths.ts';
import { tcl86 } from '../../sandboxes/tcl86/index.ts';
import { bootSandbox } from '../../scripts/sandbox.ts';
import { type Figure, fastestMs, geometricMean } from '../suite.ts';

const ROUNDS = 5;
const LIMITS = { memoryBytes: 256 * 2 ** 20, timeMs: 60_000 };
const MAX_MEAN = 2.2;
const FRESH_INTERPRETERS = 1000;
const TCLSH_STARTS = 50;

const run = await bootSandbox(tcl86);

function inTclsh(...args: string[]): string {
  try {
    return execFileSync('tclsh', args, { encoding: 'utf8' });
  } catch (cause) {
    throw new Error('This suite compares with tclsh, which did not run: "apt-get install tcl"', { cause });
  }
}

async function workload(path: string, scratch: string): Promise<Figure> {
  const source = readFileSync(packagePath('bench/workloads', path), 'utf8');
  // tclsh does not show a file's result. The last line is the command that gives it.
  writeFileSync(scratch, source.trimEnd().replace(/.*$/, 'puts -nonewline [$&]'));
  const answers = new Set<string>();
  const { ours, tclsh } = await fastestMs(ROUNDS, {
    ours: () => answers.add(JSON.parse(run(source, { limits: LIMITS }).resultJson)),
    tclsh: () => answers.add(inTclsh(scratch)),
  });
  if (answers.size !== 1) throw new Error(`${path} gave different answers: ${[...answers].join(', ')}`);
  return { name: `${path} ÷ tclsh`, ratio: ours / tclsh, detail: `${ours.toFixed(0)} ÷ ${tclsh.toFixed(0)} ms` };
}

async function workloadsIn(folder: string, scratch: string): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const name of readdirSync(packagePath('bench/workloads', folder)).filter((file) => file.endsWith('.tcl'))) {
    figures.push(await workload(join(folder, name), scratch));
  }
  const ratio = geometricMean(figures.map((figure) => figure.ratio));
  return [
    ...figures,
    { name: `geometric mean of those ${figures.length} ÷ tclsh`, ratio, detail: '', atMost: MAX_MEAN },
  ];
}

async function freshInterpreter(scratch: string): Promise<Figure> {
  // Node takes milliseconds of its own to start a process, so a tclsh starts the others and times them.
  writeFileSync(`${scratch}.start`, 'expr {1 + 1}');
  writeFileSync(scratch, `puts [lindex [time {exec tclsh [info script].start} ${TCLSH_STARTS}] 0]`);
  let tclshUs = Infinity;
  const { ours } = await fastestMs(ROUNDS, {
    ours() {
      for (let count = 0; count < FRESH_INTERPRETERS; count++) run('expr {1 + 1}');
    },
    tclsh() {
      tclshUs = Math.min(tclshUs, Number(inTclsh(scratch)));
    },
  });
  const oursUs = (1000 * ours) / FRESH_INTERPRETERS;
  const detail = `${oursUs.toFixed(0)} ÷ ${tclshUs.toFixed(0)} µs`;
  return { name: 'a fresh interpreter, a result and a dump ÷ tclsh', ratio: oursUs / tclshUs, detail, atMost: 1 / 50 };
}

export async function measure(): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), 'guardzone-bench-'));
  const scratch = join(folder, 'workload.tcl');
  try {
    return [
      ...(await workloadsIn('', scratch)),
      ...(await workloadsIn('more', scratch)),
      await freshInterpreter(scratch),
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
