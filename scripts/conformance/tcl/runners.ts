// Runs one file of the suite as a main script, in the sandbox or in the system's tclsh.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { chown, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { JOB_FOLDER } from '../../../sandboxes/files/tree.ts';
import type { Run } from '../../sandbox.ts';
import { HELPERS } from './files.ts';
import { readVerdicts, VERBOSE, type Verdict } from './verdicts.ts';

type Suite = ReadonlyMap<string, string>;

const LIMITS = { memoryBytes: 256 * 2 ** 20, timeMs: 120_000, outputBytes: 16 * 2 ** 20 };
const MAX_ATTEMPTS = 30;
/** Root may do what the tests expect to be refused, and must not be lent to them. */
const NOBODY = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : null;

function sourceOf(suite: Suite, name: string): string {
  const source = suite.get(name);
  if (source === undefined) throw new Error(`Tcl's suite has no ${name}`);
  return source;
}

/** Blanks the unindented command that a line is part of, and keeps the numbers of the other lines. */
function withoutCommand(run: Run, source: string, line: number): string {
  const lines = source.split('\n');
  const first = lines.slice(0, line).findLastIndex((text) => /^[a-z:]/i.test(text));
  const countLines = 'foreach line $input {incr count; if {[info complete [append text $line\\n]]} break}; set count';
  const count = Number(JSON.parse(run(countLines, { inputJson: JSON.stringify(lines.slice(first)) }).resultJson));
  return lines.fill('', first, first + count).join('\n');
}

/**
 * Whatever ends the job would hide every test after it, so the file is run again without it: a test is skipped, which
 * counts as a failure, and a command between tests, such as one that starts a process, is left out.
 */
export function inSandbox(run: Run, suite: Suite, name: string): Map<string, Verdict> {
  const files = Object.fromEntries(HELPERS.map((helper) => [helper, sourceOf(suite, helper)]));
  let source = sourceOf(suite, name);
  const fatal: string[] = [];
  for (let attempt = 1; ; attempt++) {
    const args = [...VERBOSE, '-skip', fatal.join(' ')];
    const { stdout, error } = run(source, { name, files, env: { HOME: JOB_FOLDER }, args, limits: LIMITS });
    if (error === null || attempt === MAX_ATTEMPTS) return readVerdicts(stdout);
    const test = /^---- (\S+) start\n$(?![\s\S])/m.exec(stdout)?.[1];
    if (test !== undefined) fatal.push(test);
    else if (error.file === name && error.line > 0) source = withoutCommand(run, source, error.line);
    else return readVerdicts(stdout);
  }
}

/** A few tests would listen on every address, and one on a port of its own choice, which may be another program's. */
async function onLoopback(source: string): Promise<string> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return source
    .replace(/(socket -server \w+) (\d+)\]/g, '$1 -myaddr 127.0.0.1 $2]')
    .replace(/(?<=socket .*127\.0\.0\.1 )9999\]/g, `${port}]`);
}

/** In a folder of its own, with the sandbox's encoding and time zone. */
export async function inTclsh(suite: Suite, name: string): Promise<Map<string, Verdict>> {
  const folder = await mkdtemp(join(tmpdir(), 'guardzone-conformance-'));
  try {
    for (const file of [name, ...HELPERS]) await writeFile(join(folder, file), await onLoopback(sourceOf(suite, file)));
    if (NOBODY !== null) await chown(folder, NOBODY.uid, NOBODY.gid);
    const env = { PATH: process.env.PATH, HOME: folder, LANG: 'C.UTF-8', TZ: 'UTC' };
    const options = { cwd: folder, env, timeout: LIMITS.timeMs, maxBuffer: LIMITS.outputBytes, ...NOBODY };
    const running = promisify(execFile)('tclsh', [name, ...VERBOSE], options);
    running.child.stdin?.end();
    return readVerdicts((await running).stdout);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
