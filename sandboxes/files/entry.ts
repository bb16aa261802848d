import { Children } from './children.ts';
import { type Contents, FileContents } from './contents.ts';

/** The owner's bits of a mode, and the modes of new entries. The script owns every file. */
export const MODE = { read: 0o400, write: 0o200, search: 0o100, file: 0o644, folder: 0o755, link: 0o777 } as const;
/** The bits that a new file does not get, though it asks for them. */
export const UMASK = 0o022;

/** A file, a folder, a symbolic link, or a device such as `/dev/null`. */
export class Entry {
  readonly type: 'file' | 'folder' | 'link' | 'device';
  /** No other entry that a job sees has the same. */
  readonly inode: number;
  /** Null for a folder or a link. */
  readonly contents: Contents | null;
  /** Null unless it is a folder. */
  readonly children: Children<Entry> | null;
  /** Null unless it is a link. */
  target: string | null = null;
  mode: number;
  modifiedSeconds = 0;
  accessedSeconds = 0;
  /** Outside `/job` and `/tmp`: it cannot be changed, and jobs may share it. */
  isReadOnly = false;
  /** Its name in the request, for as long as it holds what the request gave. Lines are reported under this name. */
  givenAs: string | null = null;
  /** The script made, changed or moved it. */
  isWritten = false;
  /** For each of its names, the block that pays for it; 0 for one that came with the request. */
  nameBlocks = [0];
  openHandles = 0;

  constructor(type: Entry['type'], inode: number, contents: Contents | null) {
    this.type = type;
    this.inode = inode;
    this.contents = contents;
    this.children = type === 'folder' ? new Children() : null;
    this.mode = MODE[type === 'device' ? 'file' : type];
  }
}

/** Inodes below this are those of shared entries. */
export const FIRST_JOB_INODE = 2 ** 24;

/** Of each shared root, by inode less one. The numbers are the same on every thread, so an image may hold them. */
const SHARED_ENTRIES = new WeakMap<Entry, Entry[]>();

export const sharedEntry = (root: Entry, inode: number): Entry => SHARED_ENTRIES.get(root)?.[inode - 1] as Entry;

/** A root folder that holds the files, by their absolute paths, for every job of an interpreter to see. */
export function sharedFolder(files: ReadonlyMap<string, Uint8Array>): Entry {
  const entries: Entry[] = [];
  const shared = (bytes: Uint8Array | null): Entry => {
    const entry = new Entry(bytes ? 'file' : 'folder', entries.length + 1, bytes && new FileContents(null, bytes));
    entry.isReadOnly = true;
    entry.mode &= ~MODE.write;
    entries.push(entry);
    return entry;
  };
  const root = shared(null);
  SHARED_ENTRIES.set(root, entries);
  for (const [path, bytes] of files) {
    const names = path.split('/').slice(1);
    let folder = root;
    for (const [depth, name] of names.entries()) {
      const entry = folder.children?.get(name) ?? shared(depth === names.length - 1 ? bytes : null);
      folder.children?.set(name, entry);
      folder = entry;
    }
  }
  return root;
}
