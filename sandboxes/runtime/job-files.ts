// A job's files: from the request into its tree, and those that it asks for back out.
import type { Account } from '../files/account.ts';
import { type Contents, readAll } from '../files/contents.ts';
import type { Entry } from '../files/entry.ts';
import { compileGlob } from '../files/glob.ts';
import type { SavedTree } from '../files/saved.ts';
import { FileTree, JOB_FOLDER, MAX_PATH_BYTES } from '../files/tree.ts';
import type { Engine, JobServices } from './callbacks.ts';

/** What a returned file counts as output, beside its path and its bytes. */
const RETURNED_FILE_BYTES = 16;

function accountOf(job: JobServices, interpreter: Engine): Account {
  const { heap } = job;
  const kind = heap.kinds.indexOf('file');
  return {
    heap,
    allocate(bytes) {
      let address = heap.allocate(bytes, kind);
      if (address === 0 && interpreter.collectGarbage !== undefined) {
        interpreter.collectGarbage();
        address = heap.allocate(bytes, kind);
      }
      if (address === 0) throw job.outOfMemory();
      return address;
    },
    charge: (steps) => job.charge(steps),
    nowSeconds: () => job.nowSeconds(),
  };
}

function devicesOf(job: JobServices): Map<string, Contents> {
  const nothing: Contents = { size: 0, read: () => 0, write() {}, resize() {} };
  const devices = new Map([['/dev/null', nothing]]);
  devices.set('/dev/stdin', { ...nothing, read: (_, into) => job.readStdin(into) });
  for (const name of ['stdout', 'stderr'] as const) {
    devices.set(`/dev/${name}`, { ...nothing, write: (_, __, bytes) => job.output.write(name, bytes()) });
  }
  return devices;
}

export function openFiles(job: JobServices, interpreter: Engine, saved: SavedTree | null): FileTree {
  const tree = new FileTree(accountOf(job, interpreter), interpreter.sharedFiles ?? null, devicesOf(job), saved);
  if (saved !== null) return tree;
  const { name, source, files, modules } = job.given;
  const give = (path: string, bytes: string | Uint8Array): boolean => {
    const entry = tree.give(path, bytes);
    if (entry !== null) entry.givenAs = path;
    return entry !== null;
  };
  for (const [path, bytes] of files) give(path, bytes);
  // With `main`, the script is among the files already.
  give(name, source);
  for (const [path, text] of modules) {
    if (!give(path, text)) job.warn(`the module ${path} is not among the files: another file or folder has its path`);
  }
  interpreter.addFiles?.(job, tree);
  return tree;
}

/**
 * Adds to `into` the written files that match `returnFiles`, in the order of their names: those in `/job` by their
 * paths from there, and those in `/tmp` by absolute ones. They are charged as output, and one that does not fit throws.
 */
export function gatherFiles(
  job: JobServices,
  tree: FileTree,
  into: [string, Uint8Array][],
  checkTime: () => void,
): void {
  const tests = job.script.returnFiles.flatMap((glob) =>
    compileGlob(glob.startsWith('/') ? glob : `${JOB_FOLDER}/${glob}`),
  );
  const pending: [path: string, entry: Entry, isWritten: boolean][] = [['', tree.root, false]];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const [path, { children, contents }, isWritten] = next;
    checkTime();
    if (Buffer.byteLength(path) > MAX_PATH_BYTES) {
      job.warn(`a written file was not returned, since its path is longer than ${MAX_PATH_BYTES} bytes`);
    } else if (children !== null) {
      for (const name of [...children.keys()].sort().reverse()) {
        const child = children.get(name) as Entry;
        // All that is in a folder has moved with it.
        if (!child.isReadOnly) pending.push([`${path}/${name}`, child, isWritten || child.isWritten]);
      }
    } else if (contents !== null && isWritten) {
      const names = path.split('/').slice(1);
      const isWanted = tests.some((test) => {
        checkTime();
        return test(names);
      });
      if (!isWanted) continue;
      const shown = path.startsWith(`${JOB_FOLDER}/`) ? path.slice(JOB_FOLDER.length + 1) : path;
      job.output.charge(RETURNED_FILE_BYTES + Buffer.byteLength(shown) + contents.size, `the file ${shown}`);
      into.push([shown, readAll(contents)]);
    }
  }
}
