// The imports of glue/posix.c: the system calls that Tcl makes, answered from the job's file tree.
import { posix } from 'node:path';
import type { Heap } from '../allocator/heap.ts';
import { type Entry, MODE } from '../files/entry.ts';
import { ERRNO, type Errno, isErrno } from '../files/errno.ts';
import type { Handle } from '../files/handle.ts';
import { decodePath, FileTree, JOB_FOLDER, MAX_PATH_BYTES } from '../files/tree.ts';
import type { Host } from './host.ts';
import { KINDS } from './kinds.ts';

/** WASI has fewer errors than this, and none with a longer name. */
const MAX_ERRNO = 128;
const MAX_ERRNO_NAME_BYTES = 32;
const STEPS_PER_NAME = 16;

type Answer = number | Errno | null;

export class FileCalls {
  private readonly host: Host;
  private readonly heap: Heap;
  private readonly library: Entry;
  private readonly errorNumbers = new Map<string, number>();
  /** The job's, or during a boot one that has only the library. */
  private openedTree: FileTree | null = null;
  private found: Entry;
  private lastPath = '';

  constructor(host: Host, heap: Heap, library: Entry) {
    this.host = host;
    this.heap = heap;
    this.library = this.found = library;
  }

  /** `nameOf` answers the address of the name that the C library has for an error's number. */
  learnErrorNumbers(nameOf: (number: number) => number): void {
    for (let number = 1; number < MAX_ERRNO; number++) {
      const bytes = this.host.bytes(nameOf(number), MAX_ERRNO_NAME_BYTES);
      this.errorNumbers.set(Buffer.from(bytes.subarray(0, bytes.indexOf(0))).toString(), number);
    }
    const unknown = Object.keys(ERRNO).find((name) => !this.errorNumbers.has(name));
    if (unknown !== undefined) throw new Error(`Tcl has no number for the error ${unknown}`);
  }

  /** After a job, and after a boot. */
  release(): void {
    this.openedTree = null;
    this.found = this.library;
    this.lastPath = '';
  }

  /** The entry at a path in the interpreter's memory. */
  find(at: number, length: number, followsLink = true): Entry | Errno {
    return this.atPath(at, length, (path) => this.tree.find(path, followsLink ? 'follow' : 'stop'));
  }

  imports(): WebAssembly.ModuleImports {
    const calls = { ...this.handleCalls(), ...this.lookingCalls(), ...this.changingCalls() };
    const numbered = Object.entries<(...args: never[]) => Answer>(calls).map(([name, call]) => [
      name,
      (...args: never[]): number => {
        const answer = call(...args);
        return isErrno(answer) ? -(this.errorNumbers.get(answer) as number) : (answer ?? 0);
      },
    ]);
    return {
      ...Object.fromEntries(numbered),
      file_was_outside: (): boolean => this.wasOutside(),
      found_type: (file: number, folder: number, link: number, device: number): number =>
        ({ file, folder, link, device })[this.found.type],
      found_mode: (): number => this.found.mode,
      found_read_only: (): boolean => this.found.isReadOnly && this.found.type !== 'device',
      found_inode: (): number => this.found.inode,
      found_names: (): number => this.found.nameBlocks.length,
      found_size: (): number => this.found.contents?.size ?? Buffer.byteLength(this.found.target ?? ''),
      found_accessed: (): number => this.found.accessedSeconds,
      found_modified: (): number => this.found.modifiedSeconds,
    };
  }

  private handleCalls() {
    const { host } = this;
    return {
      file_open: (at: number, length: number, ...flags: number[]): Answer => {
        const [read, write, append, create, exclusive, truncate] = flags.map(Boolean);
        if (host.muted && (write || create)) return 'EROFS';
        const mode = { read, write, append, create, exclusive, truncate, permissions: flags.at(-1) };
        return this.atPath(at, length, (path) => this.tree.open(path, mode));
      },
      file_close: (file: number): Answer => this.tree.close(file),
      file_read: (file: number, into: number, length: number): Answer =>
        this.onHandle(file, (handle) => handle.read(host.bytes(into, length))),
      file_write: (file: number, at: number, length: number): Answer => {
        // Checked first, so that no room is made for bytes that do not exist.
        host.bytes(at, length);
        return host.muted
          ? length
          : this.onHandle(file, (handle) => handle.write(length, () => host.bytes(at, length)));
      },
      file_seek: (file: number, offset: number, isFromHere: number, isFromEnd: number): Answer =>
        this.onHandle(file, (handle) => handle.seek(offset, isFromHere ? 'cur' : isFromEnd ? 'end' : 'set')),
      file_truncate: (file: number, size: number): Answer =>
        host.muted ? 'EROFS' : this.onHandle(file, (handle) => handle.truncate(size)),
    };
  }

  private lookingCalls() {
    return {
      file_find: (at: number, length: number, followsLink: number): Answer => {
        const entry = this.find(at, length, followsLink !== 0);
        if (isErrno(entry)) return entry;
        this.found = entry;
        return null;
      },
      file_offer_target: (at: number, length: number): Answer => {
        const entry = this.find(at, length, false);
        return isErrno(entry) ? entry : this.offerPath(entry.target === null ? 'EINVAL' : { path: entry.target });
      },
      file_offer_real_path: (at: number, length: number): Answer =>
        this.offerPath(this.atPath(at, length, (path) => this.tree.resolve(path))),
      // Every job asks for this, which must not cost it a tree.
      file_offer_working_folder: (): Answer =>
        this.offerPath({ path: this.host.runningJob?.workingFolder ?? JOB_FOLDER }),
      file_offer_names: (at: number, length: number): Answer => {
        const entry = this.find(at, length);
        if (isErrno(entry)) return entry;
        if (entry.children === null) return 'ENOTDIR';
        if ((entry.mode & MODE.read) === 0) return 'EACCES';
        const names = Buffer.from(['.', '..', ...entry.children.keys(), ''].join('\0'));
        this.host.runningJob?.charge(STEPS_PER_NAME * entry.children.size + names.length);
        return this.host.offerBytes(names);
      },
      file_change_folder: (at: number, length: number): Answer =>
        this.atPath(at, length, (path) => this.tree.changeFolder(path)),
    };
  }

  private changingCalls() {
    const change = (at: number, length: number, act: (path: string) => Answer): Answer =>
      this.host.muted ? 'EROFS' : this.atPath(at, length, act);
    const changeTwo =
      (act: (first: string, second: string, flag: number) => Answer) =>
      (at: number, length: number, secondAt: number, secondLength: number, flag: number): Answer =>
        change(at, length, (first) => change(secondAt, secondLength, (second) => act(first, second, flag)));
    return {
      file_make_folder: (at: number, length: number) => change(at, length, (path) => this.tree.makeFolder(path)),
      file_remove: (at: number, length: number, isFolder: number) =>
        change(at, length, (path) => this.tree.remove(path, isFolder ? 'folder' : 'file')),
      file_change_mode: (at: number, length: number, mode: number) =>
        change(at, length, (path) => this.tree.changeMode(path, mode)),
      file_change_times: (at: number, length: number, accessedSeconds: number, modifiedSeconds: number) =>
        change(at, length, (path) =>
          [accessedSeconds, modifiedSeconds].every(Number.isSafeInteger)
            ? this.tree.changeTimes(path, accessedSeconds, modifiedSeconds)
            : 'EINVAL',
        ),
      file_rename: changeTwo((from, to) => this.tree.rename(from, to)),
      file_link: changeTwo((target, path, isSymbolic) =>
        isSymbolic ? this.tree.makeLink(target, path) : this.tree.addName(target, path),
      ),
      file_offer_temporary: changeTwo((prefix, suffix) => this.offerPath(this.tree.makeTemporary(prefix, suffix))),
    };
  }

  private get tree(): FileTree {
    if (this.openedTree !== null) return this.openedTree;
    const { heap } = this;
    const job = this.host.runningJob;
    const allocate = (bytes: number): number => heap.allocate(bytes, KINDS.indexOf('file'));
    this.openedTree = job?.files ?? new FileTree({ heap, allocate, charge() {}, nowSeconds: () => 0 }, this.library);
    return this.openedTree;
  }

  private atPath<Result>(at: number, length: number, act: (path: string) => Result | Errno): Result | Errno {
    const decoded = decodePath(this.host.bytes(at, Math.min(length, MAX_PATH_BYTES + 1)));
    if (isErrno(decoded)) return decoded;
    this.lastPath = decoded.path;
    return act(decoded.path);
  }

  private onHandle(file: number, act: (handle: Handle) => Answer): Answer {
    const handle = this.tree.handle(file);
    return isErrno(handle) ? handle : act(handle);
  }

  private offerPath(answer: { path: string } | Errno): Answer {
    return isErrno(answer) ? answer : this.host.offerBytes(Buffer.from(answer.path));
  }

  private wasOutside(): boolean {
    const [, top = ''] = posix.resolve(this.tree.workingFolder, this.lastPath).split('/');
    return top === 'dev' || (top !== '' && !this.tree.root.children?.has(top));
  }
}
