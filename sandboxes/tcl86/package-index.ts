// Lets `package require` find a module or a file by its `package provide` or its name, with no index of the user's.
import { posix } from 'node:path';
import { type FileTree, JOB_FOLDER } from '../files/tree.ts';
import type { JobServices } from '../runtime/callbacks.ts';
import { decodeSource } from '../runtime/source.ts';

/** In a folder on Tcl's `auto_path`. */
const MODULES_FOLDER = '/tcl/lib/modules';
const FILES_FOLDER = '/tcl/files';
const PROVIDES = /^[ \t]*package[ \t]+provide[ \t]+([\w:.-]{1,200})[ \t]+(\d[\d.ab]{0,40})\s*?(?:;|$)/gm;
/** A Tcl module is known by its file's name, where folders stand for namespaces. */
const TCL_MODULE = /^\/job\/([\w:/]{1,200})-(\d[\d.ab]{0,40})\.tm$/;
/** Among `files`, only these are taken for scripts: a manual may well quote a `package provide`. */
const SCRIPT_EXTENSIONS = new Set(['.tcl', '.tm', '']);
/** Tcl reads an index from inside `tclPkgUnknown NAME …`. */
const WANTED = '[lindex [info level 0] 1]';

/** Yields each package that the file provides, with the words of a `package ifneeded` for it. */
function* offersOf(
  job: JobServices,
  name: string,
  source: string | Uint8Array,
): Generator<[name: string, words: string]> {
  job.charge(8 * name.length + (source.length >> 2));
  const path = posix.resolve(JOB_FOLDER, name);
  const word = path.replace(/[^\w/.-]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const [, module, version] = TCL_MODULE.exec(path) ?? [];
  if (module !== undefined) {
    const packageName = module.replaceAll('/', '::');
    yield [packageName, `${packageName} ${version} {package provide ${packageName} ${version}; source ${word}}`];
    return;
  }
  const text = decodeSource(name, source, 'unchanged').bytes.toString('latin1');
  for (const [, packageName = '', provided] of text.matchAll(PROVIDES)) {
    yield [packageName, `${packageName} ${provided} {source ${word}}`];
  }
}

function* moduleLines(job: JobServices): Generator<string> {
  for (const [path, source] of job.given.modules) {
    for (const [, words] of offersOf(job, path, source)) yield `catch {package ifneeded ${words}}\n`;
  }
  // `tclPkgUnknown` takes the folders that it has yet to search from the end of this list.
  if (job.given.files.size > 0) yield `set use_path [linsert $use_path 0 ${FILES_FOLDER}]\n`;
}

/**
 * A project may bring indexes of its own, even ones that are not on `auto_path` yet, and those know better. So `files` are
 * offered last, only for the package that is being looked for, and only if no index has named it.
 */
function* fileLines(job: JobServices): Generator<string> {
  yield `if {[llength [package versions ${WANTED}]]} return\n`;
  for (const [path, source] of job.given.files) {
    if (path === job.given.name || !SCRIPT_EXTENSIONS.has(posix.extname(path).toLowerCase())) continue;
    for (const [name, words] of offersOf(job, path, source)) {
      yield `if {${WANTED} eq "${name}"} {catch {package ifneeded ${words}}}\n`;
    }
  }
}

function joinLines(job: JobServices, lines: Iterable<string>): Buffer {
  let text = '';
  for (const line of lines) {
    text += line;
    job.charge(line.length);
    // Each line repeats a path, so an index can be far larger than the request. Tcl could not read such a one.
    if (text.length > job.heap.limitBytes) throw job.outOfMemory(text.length);
  }
  return Buffer.from(text);
}

/** Each index is made when Tcl first reads it. */
export function addPackageIndexes(job: JobServices, tree: FileTree): void {
  const { modules, files } = job.given;
  if (modules.size + files.size === 0) return;
  tree.give(`${MODULES_FOLDER}/pkgIndex.tcl`, () => joinLines(job, moduleLines(job)));
  tree.give(`${FILES_FOLDER}/pkgIndex.tcl`, () => joinLines(job, fileLines(job)));
}
