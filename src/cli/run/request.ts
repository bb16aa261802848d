// From the command line, the files that it names and standard input to a request.
import { isUtf8 } from 'node:buffer';
import { existsSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import type { RequestFields, RunRequest } from '../../library/types.ts';
import { messageOf, quote } from '../../model/problem.ts';
import { UsageError } from '../errors.ts';
import type { RunFlags } from './flags.ts';
import { pathWithin, readFolder } from './folder.ts';
import { readModules, SCRIPT_NAME } from './modules.ts';
import { asText, decoded, readBytes, STANDARD_INPUT } from './read.ts';
import type { RemoteRequest } from './remote.ts';

const EXTENSIONS: Record<string, string> = { '.lua': 'lua', '.tcl': 'tcl' };
const SHEBANG = /^#!.*\b(lua5\.[134]|lua|tcl)/;
/** Any use of Lua's `io` but writing and opening files by name, and the ways in which Tcl comes by the channel. */
const MENTIONS_STDIN = new RegExp(
  [
    /\bio\b(?!\.(write|stdout|stderr|open|popen|tmpfile|close|flush|output|type)\b|\.lines[ (]*["'])/,
    /\b(do|load)file\s*\(\s*\)/,
    /\bstdin\b|\bchan\s+names\b|\bfile\s+channels\b/,
  ]
    .map(({ source }) => source)
    .join('|'),
);

function languageOf(file: string, source: string): string {
  const language = EXTENSIONS[extname(file).toLowerCase()] ?? SHEBANG.exec(source)?.[1];
  if (language !== undefined) return language;
  throw new UsageError(`The language of ${quote(file)} is not clear: name it .lua or .tcl, or give --language.`);
}

async function readInput(given: string): Promise<string> {
  const json = given.startsWith('@') ? asText(decoded(await readBytes(given.slice(1))), given.slice(1)) : given;
  try {
    JSON.parse(json);
    return json;
  } catch (error) {
    throw new UsageError(`--input must be JSON: ${messageOf(error)}.`);
  }
}

function readStdin(): Promise<Buffer> {
  if (process.stdin.isTTY) console.error('guardzone: reading standard input for the script. End it with Ctrl-D.');
  return readBytes(STANDARD_INPUT);
}

interface Project {
  source: Buffer;
  files: Map<string, Buffer>;
  /** The script's path among the files, if it is one of them. */
  main?: string;
}

/** The script may be named from here or from the folder. */
async function readProject(file: string, folder: string | undefined): Promise<Project> {
  const files = folder === undefined ? new Map<string, Buffer>() : await readFolder(folder);
  if (folder === undefined || file === STANDARD_INPUT) return { source: await readBytes(file), files };
  const path = existsSync(file) || !existsSync(join(folder, file)) ? file : join(folder, file);
  const source = await readBytes(path);
  const main = pathWithin(await realpath(folder), join(await realpath(dirname(path)), basename(path))) ?? '';
  if (files.has(main)) return { source, files, main };
  if (!files.has(basename(file))) return { source, files };
  const twin = join(folder, basename(file));
  throw new UsageError(`The script ${file} would take the place of ${twin}. Run that one, or rename either.`);
}

/** All of a request but its script. */
async function readRun(args: string[], flags: Partial<RunFlags>, wantsStdin: boolean): Promise<Partial<RequestFields>> {
  const { memoryBytes, timeMs, steps, outputBytes, seed, trace, leaks, holders, profile, env } = flags;
  const inputJson = flags.input === undefined ? undefined : await readInput(flags.input);
  const stdin = wantsStdin && flags.input !== `@${STANDARD_INPUT}` ? await readStdin() : Buffer.alloc(0);
  return {
    inputJson,
    // What is not needed is left out, so that a service of an earlier release takes the request.
    stdin: isUtf8(stdin) ? stdin.toString() : stdin,
    env: env && Object.fromEntries(env),
    returnFiles: flags.out === undefined ? undefined : ['**'],
    args,
    seed,
    limits: { memoryBytes, timeMs, steps, outputBytes },
    debug: {
      ...flags.debug,
      ...(trace && { trace }),
      ...(leaks && { leaks }),
      ...(holders && { holders }),
      ...(profile && { profile }),
    },
  };
}

/** Its source is not here to show whether it reads standard input. */
export async function readCall(script: string, args: string[], flags: Partial<RunFlags>): Promise<RemoteRequest> {
  if (flags.dir !== undefined || flags.modules !== undefined) {
    throw new UsageError('A stored script has its own files: give --script without --dir and --module.');
  }
  return { script, language: flags.language, ...(await readRun(args, flags, flags.stdin ?? false)) };
}

export async function readRequest(file: string, args: string[], flags: Partial<RunFlags>): Promise<RunRequest> {
  const project = await readProject(file, flags.dir);
  const { source, main } = project;
  const text = decoded(source).toString();
  const language = flags.language ?? languageOf(file, text);
  const modules = await readModules(flags.modules ?? []);
  const files = [...new Map([...project.files, ...modules.files])];
  // A job gets its input whole, before it starts. A script that never reads must not wait for a pipe to be closed, nor a
  // user for a terminal because some library in the folder could read.
  const libraries = process.stdin.isTTY ? [] : files.filter(([path]) => SCRIPT_NAME.test(path));
  const mayRead =
    [text, ...modules.texts.values()].some((one) => MENTIONS_STDIN.test(one)) ||
    libraries.some(([, bytes]) => MENTIONS_STDIN.test(decoded(bytes).toString()));
  return {
    language,
    ...(main === undefined ? { source, name: file === STANDARD_INPUT ? undefined : basename(file) } : { main }),
    files: files.length === 0 ? undefined : Object.fromEntries(files),
    modules: Object.fromEntries(modules.texts),
    ...(await readRun(args, flags, file !== STANDARD_INPUT && (flags.stdin ?? mayRead))),
  };
}
