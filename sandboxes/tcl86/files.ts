// The files that a script sees, all read-only and all held by the host:
//
//   /tcl   Tcl's library, which every job shares
//   /job   the working folder: the script and its modules
import { posix } from 'node:path';
import type { Job } from '../runtime/job.ts';
import { type Entry, FileTree } from './file-tree.ts';
import type { Locations } from './position.ts';

const JOB_FOLDER = '/job';
/** In a folder on Tcl's `auto_path`. */
const MODULE_INDEX = '/tcl/lib/modules/pkgIndex.tcl';
/** What a look-up costs the host, in metering steps. */
const LOOK_UP_STEPS = 100;
/** `GZ_OUTSIDE` in glue.h. */
const OUTSIDE = -2;

export function libraryTree(files: ReadonlyMap<string, Uint8Array>): FileTree {
  const tree = new FileTree();
  for (const [path, bytes] of files) tree.add(path, bytes);
  tree.add(JOB_FOLDER, null);
  return tree;
}

const PROVIDES = /^[ \t]*package[ \t]+provide[ \t]+([\w:.-]{1,200})[ \t]+(\d[\d.ab]{0,40})\s*?(?:;|$)/gm;
/** A Tcl module is known by its file's name, where folders stand for namespaces. */
const TCL_MODULE = /^\/job\/([\w:/]{1,200})-(\d[\d.ab]{0,40})\.tm$/;

/** Lets `package require` find a module by its `package provide` or its name, with no index of the user's. */
function indexOf(modules: readonly [path: string, source: string][]): Buffer {
  const lines = modules.flatMap(([path, source]) => {
    const word = path.replace(/[^\w/.-]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
    const entry = (offer: string, first = ''): string => `catch {package ifneeded ${offer} {${first}source ${word}}}\n`;
    const [, name, version] = TCL_MODULE.exec(path) ?? [];
    if (name === undefined) return Array.from(source.matchAll(PROVIDES), (found) => entry(found.slice(1).join(' ')));
    const offer = `${name.replaceAll('/', '::')} ${version}`;
    return entry(offer, `package provide ${offer}; `);
  });
  return Buffer.from(lines.join(''));
}

export class Files {
  private readonly library: FileTree;
  private readonly locations: Locations;
  private job: Job | null = null;
  private script: Uint8Array = new Uint8Array(0);
  /** Made when a script first looks for a file, which most never do. */
  private jobTree: FileTree | null = null;
  private readonly jobFiles = new Map<number, { name: string; origin: number | null }>();

  constructor(library: FileTree, locations: Locations) {
    this.library = library;
    this.locations = locations;
  }

  mount(job: Job, script: Uint8Array): void {
    this.job = job;
    this.script = script;
  }

  unmount(): void {
    this.job = this.jobTree = null;
    this.script = new Uint8Array(0);
    if (this.jobFiles.size > 0) this.jobFiles.clear();
  }

  /** The number of the file or folder at an absolute path; or -1, or `OUTSIDE` if even its top folder is missing. */
  find(path: string): number {
    this.job?.charge(LOOK_UP_STEPS + path.length);
    const tree = this.tree();
    const normal = posix.resolve('/', path);
    const number = tree.find(normal);
    return number >= 0 || tree.find(normal.split('/', 2).join('/')) >= 0 ? number : OUTSIDE;
  }

  at(number: number): Entry | undefined {
    return this.tree().at(number);
  }

  /** The location before the file's first line; -1 for the library, which has none. */
  origin(number: number): number {
    const file = this.jobFiles.get(number);
    if (file === undefined) return -1;
    file.origin ??= this.locations.addFile(file.name, this.at(number)?.bytes?.length ?? 0);
    return file.origin;
  }

  private tree(): FileTree {
    const { job } = this;
    if (job === null || this.jobTree !== null) return this.jobTree ?? this.library;
    const tree = new FileTree(this.library);
    this.jobFiles.set(tree.add(posix.resolve(JOB_FOLDER, job.script.name), this.script), { name: '', origin: 0 });
    const modules: [string, string][] = [];
    for (const [name, source] of job.script.modules) {
      job.charge(LOOK_UP_STEPS + 8 * name.length + (source.length >> 2));
      const path = posix.resolve(JOB_FOLDER, name);
      const number = tree.add(path, job.decode(name, source, 'windows-1252'));
      if (number < 0) {
        job.warn(`the module ${name} was left out: another file or folder has its path`);
        continue;
      }
      this.jobFiles.set(number, { name, origin: null });
      modules.push([path, source]);
    }
    tree.add(MODULE_INDEX, indexOf(modules));
    this.jobTree = tree;
    return tree;
  }
}
