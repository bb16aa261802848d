// From the command line, the files that it names and standard input to a request.
import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { basename, extname } from 'node:path';
import { decodeSource } from '../../../sandboxes/runtime/source.ts';
import { MAX_BODY_BYTES } from '../../http/body.ts';
import type { ScriptRequest } from '../../library/types.ts';
import { messageOf, quote } from '../../model/problem.ts';
import { formatSize } from '../../model/size.ts';
import { CommandError, EXIT_USAGE, reasonOf, UsageError } from '../errors.ts';
import type { RunFlags } from './flags.ts';

const STANDARD_INPUT = '-';
const EXTENSIONS: Record<string, string> = { '.lua': 'lua', '.tcl': 'tcl' };
const SHEBANG = /^#!.*\b(lua5\.[34]|lua|tcl)/;
/** Any use of Lua's `io` but writing, and the ways in which Tcl comes by the channel. */
const MENTIONS_STDIN = /\bio\b(?!\.(write|stdout|stderr)\b)|\bstdin\b|\bchan\s+names\b|\bfile\s+channels\b/;

async function readBytes(path: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  try {
    for await (const chunk of path === STANDARD_INPUT ? process.stdin : createReadStream(path)) {
      bytes += chunk.length;
      if (bytes > MAX_BODY_BYTES) throw new Error(`it is larger than ${formatSize(MAX_BODY_BYTES)}`);
      chunks.push(chunk);
    }
  } catch (error) {
    const what = path === STANDARD_INPUT ? 'standard input' : path;
    throw new CommandError(`Cannot read ${what}: ${reasonOf(error)}.`, EXIT_USAGE);
  }
  return Buffer.concat(chunks);
}

/** A request carries all but the script itself as text, and bytes that would be changed by that are refused. */
function asText(bytes: Buffer, what: string): string {
  if (isUtf8(bytes)) return bytes.toString();
  const advice = 'Convert it, as with "iconv -f WINDOWS-1252 -t UTF-8", or encode it if it is not text.';
  throw new CommandError(`${what} is not UTF-8. ${advice}`, EXIT_USAGE);
}

async function readText(path: string): Promise<string> {
  return asText(decodeSource(path, await readBytes(path), 'unchanged').bytes, path);
}

function languageOf(file: string, source: string): string {
  const language = EXTENSIONS[extname(file).toLowerCase()] ?? SHEBANG.exec(source)?.[1];
  if (language !== undefined) return language;
  throw new UsageError(`The language of ${quote(file)} is not clear: name it .lua or .tcl, or give --language.`);
}

/** Unnamed, a file gets the name that `require` or `source` would find it by from this directory. */
async function readModule(given: string): Promise<[name: string, source: string]> {
  const [, name, path = given] = /^([^=]+)=(.+)$/s.exec(given) ?? [];
  const relative = path.replace(/^(\.\/)+/, '');
  const ownName = /\.lua$/i.test(path) ? relative.replace(/(\/init)?\.lua$/i, '').replaceAll('/', '.') : relative;
  return [name ?? ownName, await readText(path)];
}

async function readInput(given: string): Promise<string> {
  const json = given.startsWith('@') ? await readText(given.slice(1)) : given;
  try {
    JSON.parse(json);
    return json;
  } catch (error) {
    throw new UsageError(`--input must be JSON: ${messageOf(error)}.`);
  }
}

async function readStdin(): Promise<string> {
  if (process.stdin.isTTY) console.error('guardzone: reading standard input for the script. End it with Ctrl-D.');
  return asText(await readBytes(STANDARD_INPUT), 'Standard input');
}

export async function readRequest(file: string, args: string[], flags: Partial<RunFlags>): Promise<ScriptRequest> {
  const { memoryBytes, timeMs, steps, outputBytes, seed, trace, leaks } = flags;
  const source = await readBytes(file);
  const text = decodeSource(file, source, 'unchanged').bytes.toString();
  const language = flags.language ?? languageOf(file, text);
  const modules = await Promise.all((flags.modules ?? []).map(readModule));
  const inputJson = flags.input === undefined ? undefined : await readInput(flags.input);
  // A job gets its input whole, before it starts. A script that never reads must not wait for a pipe to be closed.
  const mayRead = [text, ...modules.map(([, module]) => module)].some((one) => MENTIONS_STDIN.test(one));
  const isTaken = file === STANDARD_INPUT || flags.input === `@${STANDARD_INPUT}`;
  return {
    language,
    source,
    name: file === STANDARD_INPUT ? undefined : basename(file),
    inputJson,
    stdin: !isTaken && (flags.stdin ?? mayRead) ? await readStdin() : '',
    args,
    modules: Object.fromEntries(modules),
    seed,
    limits: { memoryBytes, timeMs, steps, outputBytes },
    debug: { ...flags.debug, ...(trace && { trace }), ...(leaks && { leaks }) },
  };
}
