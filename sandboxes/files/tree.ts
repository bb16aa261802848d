// One job's file system, which answers as a POSIX one does. It reaches nothing of the host.
//
//   /job   the working folder, with the request's files   writable
//   /tmp   empty at first                                 writable
//   /…     devices, and what the interpreter shares       read-only
//
// Whatever a script adds is paid for with blocks from its allocator: bytes, names, links and handles.
import { isUtf8 } from 'node:buffer';
import { posix } from 'node:path';
import type { Account } from './account.ts';
import { type Contents, FileContents, type Given } from './contents.ts';
import { Descriptors } from './descriptors.ts';
import { Entry, FIRST_JOB_INODE, MODE, UMASK } from './entry.ts';
import { type Errno, isErrno } from './errno.ts';
import { Handle, type OpenMode } from './handle.ts';
import { type LastLink, locate, type Place, pathOf } from './locate.ts';
import { Records, type SavedTree } from './saved.ts';

export { MAX_NAME_BYTES } from './locate.ts';

export const JOB_FOLDER = '/job';
export const TEMPORARY_FOLDER = '/tmp';
export const MAX_PATH_BYTES = 4095;
/** About what an entry takes on the host, beside its name. */
const ENTRY_BYTES = 512;
const STEPS_PER_LOOK_UP = 64;
const MODE_BITS = 0o7777;

/** A path as a script's bytes give it. Names are UTF-8, so that each can be given back in JSON. */
export function decodePath(bytes: Uint8Array): { path: string } | Errno {
  if (bytes.length > MAX_PATH_BYTES) return 'ENAMETOOLONG';
  return isUtf8(bytes) ? { path: Buffer.from(bytes).toString() } : 'EILSEQ';
}

/** Null if the text can be a path at all. */
function refusalOfPath(path: string): Errno | null {
  if (path === '') return 'ENOENT';
  if (Buffer.byteLength(path) > MAX_PATH_BYTES) return 'ENAMETOOLONG';
  return path.includes('\0') ? 'EINVAL' : null;
}

/** Text cut from a longer string would keep the whole of that alive, which nothing has paid for. */
const ownCopy = (text: string): string => Buffer.from(text).toString();

export class FileTree {
  /** Absolute, and with no link, `.` or `..` in it. */
  workingFolder = JOB_FOLDER;
  readonly root: Entry;
  private readonly account: Account;
  private readonly descriptors: Descriptors;
  private readonly records: Records;
  private readonly startSeconds: number;
  private nextInode = FIRST_JOB_INODE;
  private temporaryNames = 0;

  /** What is in the folder `shared` shows at the root. `devices` are by path. */
  constructor(
    account: Account,
    shared: Entry | null,
    devices: ReadonlyMap<string, Contents> = new Map(),
    saved: SavedTree | null = null,
  ) {
    this.account = account;
    this.descriptors = new Descriptors(account);
    this.records = new Records(account, shared, devices, saved);
    this.startSeconds = account.nowSeconds();
    if (saved !== null) {
      this.root = this.records.revive(saved.root);
      this.resume(saved);
      return;
    }
    this.root = this.ownCopyOf(shared);
    for (const path of [JOB_FOLDER, TEMPORARY_FOLDER]) {
      this.root.children?.set(path.slice(1), this.newEntry('folder', null));
    }
    for (const [path, contents] of devices) {
      const device = this.newEntry('device', contents);
      device.mode = 0o666;
      this.put(path, device);
    }
  }

  /** For an image. The blocks that it names are in the image's heap. */
  save(): SavedTree {
    const { root, workingFolder, nextInode, temporaryNames } = this;
    const handles = [...this.descriptors.handles];
    return {
      entries: this.records.save([root, ...handles.map(([, { entry }]) => entry)]),
      handles: handles.map(([descriptor, handle]) => [descriptor, handle.save()]),
      root: root.inode,
      workingFolder,
      nextInode,
      temporaryNames,
    };
  }

  /**
   * Adds a file, and the folders above it, at no cost to the job: the request has paid. Null if something is in the way.
   * It is read-only unless it lies in a writable folder.
   */
  give(path: string, bytes: Given): Entry | null {
    return this.put(path, this.newEntry('file', new FileContents(this.account, bytes)));
  }

  find(path: string, lastLink: LastLink = 'follow'): Entry | Errno {
    const place = this.locateEntry(path, path.endsWith('/') ? 'follow' : lastLink);
    return isErrno(place) ? place : place.entry;
  }

  /** The absolute path of an entry, with no link, `.` or `..` in it. */
  resolve(path: string): { path: string } | Errno {
    const place = this.locateEntry(path, 'follow');
    if (isErrno(place)) return place;
    const resolved = pathOf(place);
    return Buffer.byteLength(resolved) > MAX_PATH_BYTES ? 'ENAMETOOLONG' : { path: resolved };
  }

  /** Answers a descriptor for `handle`. */
  open(path: string, mode: OpenMode): number | Errno {
    const mustBeNew = mode.create && mode.exclusive;
    const place = mode.create ? this.locate(path, mustBeNew ? 'stop' : 'follow') : this.locateEntry(path, 'follow');
    if (isErrno(place)) return place;
    if (mode.create && place.wantsFolder && place.name !== '') return 'EISDIR';
    if (place.entry !== undefined && mustBeNew) return 'EEXIST';
    const entry = place.entry ?? this.create(place, 'file');
    if (isErrno(entry)) return entry;
    if ((mode.write || mode.create) && entry.type === 'folder') return 'EISDIR';
    if (mode.write && entry.type === 'file' && entry.isReadOnly) return 'EROFS';
    const wanted = (mode.read ? MODE.read : 0) | (mode.write ? MODE.write : 0);
    if ((entry.mode & wanted) !== wanted) return 'EACCES';
    if (place.entry === undefined) entry.mode = (mode.permissions ?? MODE.file) & MODE_BITS & ~UMASK;
    const descriptor = this.descriptors.add(new Handle(this.account, entry, mode));
    if (!entry.isReadOnly) entry.openHandles++;
    return descriptor;
  }

  get handles(): Iterable<Handle> {
    return this.descriptors.handles.values();
  }

  handle(descriptor: number): Handle | Errno {
    return this.descriptors.handles.get(descriptor) ?? 'EBADF';
  }

  close(descriptor: number): Errno | null {
    const handle = this.descriptors.remove(descriptor);
    if (handle === undefined) return 'EBADF';
    this.account.heap.free(handle.block);
    if (handle.entry.isReadOnly) return null;
    handle.entry.openHandles--;
    this.freeIfUnused(handle.entry);
    return null;
  }

  /** Makes an empty file whose path is `prefix`, six characters and `suffix`. A replay gets the same names. */
  makeTemporary(prefix: string, suffix = ''): { path: string } | Errno {
    for (;;) {
      const path = prefix + (++this.temporaryNames).toString(36).padStart(6, '0') + suffix;
      const entry = this.make(path, 'file');
      if (entry === 'EEXIST') continue;
      if (isErrno(entry)) return entry;
      entry.mode = MODE.read | MODE.write;
      return { path };
    }
  }

  makeFolder(path: string): Errno | null {
    const entry = this.make(path, 'folder');
    return isErrno(entry) ? entry : null;
  }

  /** A symbolic link. Its target need not exist, and is looked for in this tree alone. */
  makeLink(target: string, path: string): Errno | null {
    const entry = refusalOfPath(target) ?? this.make(path, 'link', Buffer.byteLength(target));
    if (isErrno(entry)) return entry;
    entry.target = ownCopy(target);
    return null;
  }

  /** A hard link: one more name for a file. */
  addName(existingPath: string, path: string): Errno | null {
    const entry = this.find(existingPath, 'stop');
    if (isErrno(entry)) return entry;
    const place = this.locateVacancy(path, entry.type === 'folder' ? 'file' : entry.type);
    if (isErrno(place)) return place;
    const refusal = this.refusalToChange(place) ?? (entry.isReadOnly || entry.type === 'folder' ? 'EPERM' : null);
    if (refusal === null) this.link(place, entry, this.payForName(place.name, entry));
    return refusal;
  }

  /** A folder must be empty. A file that is open lives on until it is closed. */
  remove(path: string, type: 'file' | 'folder' | 'either'): Errno | null {
    const place = this.locateEntry(path, 'stop');
    if (isErrno(place)) return place;
    const { entry } = place;
    if (type === 'file' && entry.type === 'folder') return 'EISDIR';
    if (type === 'folder' && entry.type !== 'folder') return 'ENOTDIR';
    const refusal = this.refusalToChange(place) ?? (entry.children?.size ? 'ENOTEMPTY' : null);
    if (refusal === null) this.unlink(place, entry);
    return refusal;
  }

  rename(fromPath: string, toPath: string): Errno | null {
    const from = this.locate(fromPath, 'stop');
    if (isErrno(from)) return from;
    const to = this.locate(toPath, 'stop');
    if (isErrno(to)) return to;
    const { entry } = from;
    if (entry === undefined) return 'ENOENT';
    if (entry.type !== 'folder' && (from.wantsFolder || to.wantsFolder)) return 'ENOTDIR';
    const refusal = this.refusalToChange(from) ?? this.refusalToChange(to);
    if (refusal !== null || to.entry === entry) return refusal;
    if (to.folders.includes(entry)) return 'EINVAL';
    if (to.entry !== undefined) {
      if (from.folders.includes(to.entry)) return 'ENOTEMPTY';
      if ((entry.type === 'folder') !== (to.entry.type === 'folder')) return entry.children ? 'ENOTDIR' : 'EISDIR';
      if (to.entry.children?.size) return 'ENOTEMPTY';
    }
    const nameBlock = this.payForName(to.name, entry);
    if (to.entry !== undefined) this.unlink(to, to.entry);
    this.link(to, entry, nameBlock);
    this.unlink(from, entry);
    if (entry.type === 'folder') this.moveWorkingFolder(pathOf(from), pathOf(to));
    return null;
  }

  changeMode(path: string, mode: number): Errno | null {
    return this.change(path, { mode: mode & MODE_BITS });
  }

  changeTimes(path: string, accessedSeconds: number, modifiedSeconds: number): Errno | null {
    return this.change(path, { accessedSeconds, modifiedSeconds });
  }

  changeFolder(path: string): Errno | null {
    const resolved = this.resolve(path === '' ? path : `${path}/.`);
    if (isErrno(resolved)) return resolved;
    this.workingFolder = resolved.path;
    return null;
  }

  /** Frees every block, before a search for leaks: files end with the job, and are none. */
  release(): void {
    for (const descriptor of this.descriptors.handles.keys()) this.close(descriptor);
    const pending = [...(this.root.children ?? [])];
    for (const [, entry] of pending) {
      if (entry.isReadOnly) continue;
      for (const child of entry.children ?? []) pending.push(child);
      this.dropName(entry);
    }
  }

  private resume({ workingFolder, nextInode, temporaryNames, handles }: SavedTree): void {
    this.workingFolder = workingFolder;
    this.nextInode = nextInode;
    this.temporaryNames = temporaryNames;
    for (const [descriptor, saved] of handles) {
      const handle = new Handle(this.account, this.records.revive(saved.inode), saved.mode, saved);
      this.descriptors.handles.set(descriptor, handle);
    }
  }

  private locate(path: string, lastLink: LastLink): Place | Errno {
    this.account.charge(STEPS_PER_LOOK_UP);
    const absolute = path.startsWith('/') ? path : `${this.workingFolder}/${path}`;
    return refusalOfPath(path) ?? locate(this.root, absolute, lastLink, this.account);
  }

  /** The place of something that must be there. */
  private locateEntry(path: string, lastLink: LastLink): (Place & { entry: Entry }) | Errno {
    const place = this.locate(path, lastLink);
    if (isErrno(place)) return place;
    if (place.entry === undefined) return 'ENOENT';
    return place.wantsFolder && place.entry.type !== 'folder' ? 'ENOTDIR' : (place as Place & { entry: Entry });
  }

  /** The place for something new. */
  private locateVacancy(path: string, type: Entry['type']): Place | Errno {
    const place = this.locate(path, 'stop');
    if (isErrno(place)) return place;
    if (place.entry !== undefined) return 'EEXIST';
    return place.wantsFolder && type !== 'folder' ? 'ENOENT' : place;
  }

  private refusalToChange({ folders, name }: Place): Errno | null {
    const folder = folders.at(-1);
    if (name === '' || folder === undefined) return 'EINVAL';
    if (folder.isReadOnly) return 'EROFS';
    return (folder.mode & MODE.write) === 0 ? 'EACCES' : null;
  }

  private change(path: string, changes: Partial<Entry>): Errno | null {
    const entry = this.find(path);
    if (isErrno(entry)) return entry;
    if (entry.isReadOnly) return 'EROFS';
    Object.assign(entry, changes);
    return null;
  }

  private moveWorkingFolder(from: string, to: string): void {
    if (!`${this.workingFolder}/`.startsWith(`${from}/`)) return;
    const moved = to + this.workingFolder.slice(from.length);
    if (refusalOfPath(moved) === null) this.workingFolder = ownCopy(moved);
  }

  private make(path: string, type: Entry['type'], targetBytes = 0): Entry | Errno {
    const place = this.locateVacancy(path, type);
    return isErrno(place) ? place : this.create(place, type, targetBytes);
  }

  private create(place: Place, type: Entry['type'], targetBytes = 0): Entry | Errno {
    const refusal = this.refusalToChange(place);
    if (refusal !== null) return refusal;
    const entry = this.newEntry(type, type === 'file' ? new FileContents(this.account, null) : null);
    entry.nameBlocks = [this.account.allocate(ENTRY_BYTES + Buffer.byteLength(place.name) + targetBytes)];
    entry.isWritten = true;
    entry.modifiedSeconds = entry.accessedSeconds = this.account.nowSeconds();
    this.setChild(place, entry);
    return entry;
  }

  private payForName(name: string, { target }: Entry): number {
    return this.account.allocate(ENTRY_BYTES + Buffer.byteLength(name) + Buffer.byteLength(target ?? ''));
  }

  private setChild({ folders, name }: Place, entry: Entry | null): void {
    const folder = folders.at(-1) as Entry;
    if (entry !== null) folder.children?.set(ownCopy(name), entry);
    else folder.children?.delete(name);
    folder.modifiedSeconds = this.account.nowSeconds();
  }

  private link(place: Place, entry: Entry, nameBlock: number): void {
    this.setChild(place, entry);
    entry.nameBlocks.push(nameBlock);
    entry.isWritten = true;
  }

  private unlink(place: Place, entry: Entry): void {
    this.setChild(place, null);
    this.dropName(entry);
  }

  /** Frees the last block but one, so that a rename keeps the block that it has just paid for. */
  private dropName(entry: Entry): void {
    const [block = 0] = entry.nameBlocks.splice(Math.max(0, entry.nameBlocks.length - 2), 1);
    if (block !== 0) this.account.heap.free(block);
    this.freeIfUnused(entry);
  }

  private freeIfUnused(entry: Entry): void {
    if (entry.nameBlocks.length === 0 && entry.openHandles === 0) entry.contents?.resize(0);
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
