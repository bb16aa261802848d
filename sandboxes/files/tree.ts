// One job's file system, which answers as a POSIX one does. It has no links, and reaches nothing of the host.
//
//   /job   the working folder, with the request's files   writable
//   /tmp   empty at first                                 writable
//   /…     devices, and what the interpreter shares       read-only
//
// Whatever a script adds is paid for with blocks from its allocator: bytes, names and handles.
import { isUtf8 } from 'node:buffer';
import { posix } from 'node:path';
import type { Account } from './account.ts';
import { type Contents, FileContents } from './contents.ts';
import { Entry, FIRST_JOB_INODE, MODE } from './entry.ts';
import { type Errno, isErrno } from './errno.ts';
import { Handle, nowSeconds, type OpenMode } from './handle.ts';

export const JOB_FOLDER = '/job';
export const TEMPORARY_FOLDER = '/tmp';
export const MAX_PATH_BYTES = 4095;
export const MAX_NAME_BYTES = 255;
/** About what an entry takes on the host, beside its name. */
const ENTRY_BYTES = 384;
const STEPS_PER_LOOK_UP = 64;
/** 0, 1 and 2 are the standard streams'. */
const FIRST_DESCRIPTOR = 3;

/** Where a path leads. */
interface Place {
  /** From the root to the folder that holds the name, or would. */
  folders: Entry[];
  /** Empty if the path is the root's, or ends in `.` or `..`. */
  name: string;
  entry: Entry | undefined;
}

/** A path as a script's bytes give it. Names are UTF-8, so that each can be given back in JSON. */
export function decodePath(bytes: Uint8Array): { path: string } | Errno {
  if (bytes.length > MAX_PATH_BYTES) return 'ENAMETOOLONG';
  return isUtf8(bytes) ? { path: Buffer.from(bytes).toString() } : 'EILSEQ';
}

export class FileTree {
  /** Absolute, and with no `.` or `..` in it. */
  workingFolder = JOB_FOLDER;
  readonly root: Entry;
  private readonly account: Account;
  private readonly handles = new Map<number, Handle>();
  private readonly startSeconds = nowSeconds();
  private nextDescriptor = FIRST_DESCRIPTOR;
  private nextInode = FIRST_JOB_INODE;
  private temporaryNames = 0;

  /** What is in the folder `shared` shows at the root. */
  constructor(account: Account, shared: Entry | null) {
    this.account = account;
    this.root = this.ownCopyOf(shared);
    for (const path of [JOB_FOLDER, TEMPORARY_FOLDER]) {
      this.root.children?.set(path.slice(1), this.newEntry('folder', null));
    }
  }

  /**
   * Adds a file, and the folders above it, at no cost to the job: the request has paid. Null if something is in the way.
   * It is read-only unless it lies in a writable folder.
   */
  give(path: string, bytes: string | Uint8Array): Entry | null {
    return this.put(path, this.newEntry('file', new FileContents(this.account, bytes)));
  }

  addDevice(path: string, contents: Contents): void {
    this.put(path, this.newEntry('device', contents));
  }

  find(path: string): Entry | Errno {
    const place = this.locate(path);
    return isErrno(place) ? place : (place.entry ?? 'ENOENT');
  }

  /** Answers a descriptor for `handle`. */
  open(path: string, mode: OpenMode): number | Errno {
    const place = this.locate(path);
    if (isErrno(place)) return place;
    if (place.entry !== undefined && mode.create && mode.exclusive) return 'EEXIST';
    if (place.entry === undefined && !mode.create) return 'ENOENT';
    if (place.entry === undefined && path.endsWith('/')) return 'EISDIR';
    const entry = place.entry ?? this.create(place, 'file');
    if (isErrno(entry)) return entry;
    if (mode.write && entry.type === 'folder') return 'EISDIR';
    if (mode.write && entry.type === 'file' && entry.isReadOnly) return 'EROFS';
    const wanted = (mode.read ? MODE.read : 0) | (mode.write ? MODE.write : 0);
    if ((entry.mode & wanted) !== wanted) return 'EACCES';
    this.handles.set(this.nextDescriptor, new Handle(this.account, entry, mode));
    if (!entry.isReadOnly) entry.references++;
    return this.nextDescriptor++;
  }

  handle(descriptor: number): Handle | Errno {
    return this.handles.get(descriptor) ?? 'EBADF';
  }

  close(descriptor: number): Errno | null {
    const handle = this.handles.get(descriptor);
    if (handle === undefined) return 'EBADF';
    this.handles.delete(descriptor);
    this.account.heap.free(handle.block);
    this.dropReference(handle.entry);
    return null;
  }

  /** Makes an empty file whose path is `prefix`, six characters and `suffix`. A replay gets the same names. */
  makeTemporary(prefix: string, suffix = ''): { path: string } | Errno {
    for (;;) {
      const path = prefix + (++this.temporaryNames).toString(36).padStart(6, '0') + suffix;
      const place = this.locate(path);
      if (isErrno(place)) return place;
      if (place.entry !== undefined) continue;
      const entry = this.create(place, 'file');
      return isErrno(entry) ? entry : { path };
    }
  }

  makeFolder(path: string): Errno | null {
    const place = this.locate(path);
    if (isErrno(place)) return place;
    const entry = place.entry === undefined ? this.create(place, 'folder') : 'EEXIST';
    return isErrno(entry) ? entry : null;
  }

  /** A folder must be empty. A file that is open lives on until it is closed. */
  remove(path: string, type: 'file' | 'folder' | 'either'): Errno | null {
    const place = this.locate(path);
    if (isErrno(place)) return place;
    const { entry } = place;
    if (entry === undefined) return 'ENOENT';
    if (type === 'file' && entry.type === 'folder') return 'EISDIR';
    if (type === 'folder' && entry.type !== 'folder') return 'ENOTDIR';
    const refusal = this.refusalToChange(place) ?? (entry.children?.size ? 'ENOTEMPTY' : null);
    if (refusal === null) this.unlink(place, entry);
    return refusal;
  }

  rename(fromPath: string, toPath: string): Errno | null {
    const from = this.locate(fromPath);
    if (isErrno(from)) return from;
    const to = this.locate(toPath);
    if (isErrno(to)) return to;
    const { entry } = from;
    if (entry === undefined) return 'ENOENT';
    const refusal = this.refusalToChange(from) ?? this.refusalToChange(to);
    if (refusal !== null || to.entry === entry) return refusal;
    if (to.folders.includes(entry)) return 'EINVAL';
    if (to.entry !== undefined) {
      if (entry.type !== to.entry.type) return entry.type === 'folder' ? 'ENOTDIR' : 'EISDIR';
      if (to.entry.children?.size) return 'ENOTEMPTY';
    }
    const nameBlock = this.payForName(to.name);
    if (to.entry !== undefined) this.unlink(to, to.entry);
    this.setChild(from, null);
    this.setChild(to, entry);
    if (entry.nameBlock !== 0) this.account.heap.free(entry.nameBlock);
    entry.nameBlock = nameBlock;
    entry.isWritten = true;
    return null;
  }

  changeFolder(path: string): Errno | null {
    const entry = this.find(path);
    if (isErrno(entry)) return entry;
    if (entry.type !== 'folder') return 'ENOTDIR';
    const absolute = posix.resolve(this.workingFolder, path);
    if (Buffer.byteLength(absolute) > MAX_PATH_BYTES) return 'ENAMETOOLONG';
    this.workingFolder = absolute;
    return null;
  }

  /** Frees every block, before a search for leaks: files end with the job, and are none. */
  release(): void {
    for (const descriptor of this.handles.keys()) this.close(descriptor);
    const pending = [...(this.root.children?.values() ?? [])];
    for (const entry of pending) {
      if (entry.isReadOnly) continue;
      for (const child of entry.children?.values() ?? []) pending.push(child);
      this.dropReference(entry);
    }
  }

  private locate(path: string): Place | Errno {
    if (path === '') return 'ENOENT';
    if (Buffer.byteLength(path) > MAX_PATH_BYTES) return 'ENAMETOOLONG';
    const absolute = path.startsWith('/') ? path : `${this.workingFolder}/${path}`;
    this.account.charge(STEPS_PER_LOOK_UP + 4 * absolute.length);
    const folders: Entry[] = [];
    let name = '';
    let entry: Entry | undefined = this.root;
    for (const part of absolute.split('/')) {
      if (part === '') continue;
      if (entry === undefined) return 'ENOENT';
      if (entry.children === null) return 'ENOTDIR';
      if ((entry.mode & MODE.search) === 0) return 'EACCES';
      if (Buffer.byteLength(part) > MAX_NAME_BYTES) return 'ENAMETOOLONG';
      name = part === '.' || part === '..' ? '' : part;
      if (part === '..') entry = folders.pop() ?? entry;
      if (name === '') continue;
      folders.push(entry);
      entry = entry.children?.get(name);
    }
    return entry?.children === null && path.endsWith('/') ? 'ENOTDIR' : { folders, name, entry };
  }

  private refusalToChange({ folders, name }: Place): Errno | null {
    const folder = folders.at(-1);
    if (name === '' || folder === undefined) return 'EINVAL';
    if (folder.isReadOnly) return 'EROFS';
    return (folder.mode & MODE.write) === 0 ? 'EACCES' : null;
  }

  private create(place: Place, type: 'file' | 'folder'): Entry | Errno {
    const refusal = this.refusalToChange(place);
    if (refusal !== null) return refusal;
    const entry = this.newEntry(type, type === 'file' ? new FileContents(this.account, null) : null);
    entry.nameBlock = this.payForName(place.name);
    entry.isWritten = true;
    entry.modifiedSeconds = entry.accessedSeconds = nowSeconds();
    this.setChild(place, entry);
    return entry;
  }

  private payForName(name: string): number {
    return this.account.allocate(ENTRY_BYTES + Buffer.byteLength(name));
  }

  private setChild({ folders, name }: Place, entry: Entry | null): void {
    const folder = folders.at(-1) as Entry;
    // A name cut from a path would keep the whole of that path alive, which nothing has paid for.
    if (entry !== null) folder.children?.set(Buffer.from(name).toString(), entry);
    else folder.children?.delete(name);
    folder.modifiedSeconds = nowSeconds();
  }

  private unlink(place: Place, entry: Entry): void {
    this.setChild(place, null);
    this.dropReference(entry);
  }

  private dropReference(entry: Entry): void {
    if (entry.isReadOnly || --entry.references > 0) return;
    entry.contents?.resize(0);
    if (entry.nameBlock !== 0) this.account.heap.free(entry.nameBlock);
  }

  private newEntry(type: Entry['type'], contents: Contents | null): Entry {
    const entry = new Entry(type, this.nextInode++, contents);
    entry.modifiedSeconds = entry.accessedSeconds = this.startSeconds;
    return entry;
  }

  /** A read-only folder that only this job sees, so that `give` may add to it. */
  private ownCopyOf(shared: Entry | null): Entry {
    const folder = this.newEntry('folder', null);
    folder.isReadOnly = true;
    folder.mode &= ~MODE.write;
    for (const [name, child] of shared?.children ?? []) folder.children?.set(name, child);
    return folder;
  }

  private put(path: string, entry: Entry): Entry | null {
    this.account.charge(STEPS_PER_LOOK_UP + 8 * path.length);
    const names = posix.resolve(JOB_FOLDER, path).split('/').slice(1);
    const last = names.pop() as string;
    let folder = this.root;
    for (const name of names) {
      let child = folder.children?.get(name);
      if (child !== undefined && child.type !== 'folder') return null;
      if (child === undefined && !folder.isReadOnly) child = this.newEntry('folder', null);
      else if (child === undefined || child.inode < FIRST_JOB_INODE) child = this.ownCopyOf(child ?? null);
      folder.children?.set(name, child);
      folder = child;
    }
    if (last === '' || folder.children?.has(last)) return null;
    entry.isReadOnly = folder.isReadOnly;
    folder.children?.set(last, entry);
    return entry;
  }
}
