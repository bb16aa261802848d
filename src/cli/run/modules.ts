// The files that `--module` names.
import { isUtf8 } from 'node:buffer';
import { statSync } from 'node:fs';
import { dirname, extname, posix, resolve } from 'node:path';
import { UsageError } from '../errors.ts';
import { readFolder } from './folder.ts';
import { asText, decoded, readBytes } from './read.ts';
import { warn } from './report.ts';

export const SCRIPT_NAME = /\.(lua|tcl|tm)$/i;

export interface Modules {
  texts: Map<string, string>;
  /** What a module cannot carry, by its path. */
  files: Map<string, Buffer>;
}

function statusOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch {
    // Whoever reads it says why it cannot be read.
    return undefined;
  }
}

/** The name that `require` or `source` would find a file by. */
const nameOf = (path: string): string =>
  /\.lua$/i.test(path) ? path.replace(/(\/init)?\.lua$/i, '').replaceAll('/', '.') : path;

/** A data file keeps its exact bytes. One that was given a name has to go as text. */
function add({ texts, files }: Modules, path: string, bytes: Buffer, name?: string): void {
  const isSource = SCRIPT_NAME.test(path) || (name !== undefined && !isUtf8(bytes));
  const text = isSource ? decoded(bytes) : bytes;
  if (name === undefined && !isUtf8(text)) files.set(path, bytes);
  else texts.set(name ?? nameOf(path), asText(text, path));
}

export async function readModules(values: readonly string[]): Promise<Modules> {
  const modules: Modules = { texts: new Map(), files: new Map() };
  for (const value of values) {
    const [, name, path = value] = /^([^=]+)=(.+)$/s.exec(value) ?? [];
    if (!statusOf(path)?.isDirectory()) {
      add(modules, path.replace(/^(\.\/)+/, ''), await readBytes(path), name);
      continue;
    }
    const scripts = await readFolder(path, SCRIPT_NAME);
    if (scripts.size === 0) throw new UsageError(`${path} holds no .lua, .tcl or .tm file. --dir sends any files.`);
    for (const [inner, bytes] of scripts) add(modules, posix.join(name ?? path, inner), bytes);
  }
  return modules;
}

/**
 * A shell turns `--module lib/*.lua` into one value and some more words. This finds those: scripts of the same folder and
 * kind, straight after the flag. They are meant as modules, but could be meant as arguments, so they serve as both.
 */
export function modulesFromShell(args: readonly string[], script: string): string[] {
  const found: string[] = [];
  let first: string | null = null;
  for (const [index, arg] of args.entries()) {
    if (arg === '--') break;
    if (args[index - 1] === '--module') first = SCRIPT_NAME.test(arg) ? arg : null;
    else if (first === null || dirname(arg) !== dirname(first) || extname(arg) !== extname(first)) first = null;
    else if (statusOf(arg)?.isFile()) found.push(arg);
  }
  // `--module lib.lua main.lua` is one module and the script, as it looks.
  if (found.length === 0 || (found.length === 1 && found[0] === script && dirname(script) === '.')) return [];
  const role =
    found[0] === script ? `${script} is the script, and the words after it are` : `${found[0]} and the like are`;
  const advice = `"--module ${dirname(found[0] as string)}" sends a whole folder`;
  warn(`--module takes one file, so ${role} arguments, though they are sent as modules too. ${advice}.`);
  return found.filter((path) => resolve(path) !== resolve(script));
}
