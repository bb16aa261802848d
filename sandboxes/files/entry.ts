import { type Contents, FileContents } from './contents.ts';

/** The owner's bits of a mode. The script owns every file. */
export const MODE = { read: 0o400, write: 0o200, search: 0o100, file: 0o644, folder: 0o755 } as const;

let entriesShared = 0;

/** A file, a folder, or a device such as `/dev/null`. */
export class Entry {
  readonly type: 'file' | 'folder' | 'device';
  /** No other entry that a job sees has the same. */
  readonly inode: number;
  /** Null for a folder. */
  readonly contents: Contents | null;
  /** Null unless it is a folder. */
  readonly children: Map<string, Entry> | null;
  mode: number;
  modifiedSeconds = 0;
  accessedSeconds = 0;
  /** Outside `/job` and `/tmp`: it cannot be changed, and jobs may share it. */
  isReadOnly = false;
  /** Its name in the request, for as long as it holds what the request gave. Lines are reported under this name. */
  givenAs: string | null = null;
  /** The script made, changed or moved it. */
  isWritten = false;
  /** The block that pays for its name; 0 if the name came with the request. */
  nameBlock = 0;
  /** Its name, if it still has one, and each open handle. */
  references = 1;

  constructor(type: Entry['type'], inode: number, contents: Contents | null) {
    this.type = type;
    this.inode = inode;
    this.contents = contents;
    this.children = type === 'folder' ? new Map() : null;
    this.mode = type === 'folder' ? MODE.folder : MODE.file;
  }
}

/** Inodes below this are those of shared entries. */
export const FIRST_JOB_INODE = 2 ** 24;

/** A root folder that holds the files, by their absolute paths, for every job of an interpreter to see. */
export function sharedFolder(files: ReadonlyMap<string, Uint8Array>): Entry {
  const shared = (bytes: Uint8Array | null): Entry => {
    const entry = new Entry(bytes ? 'file' : 'folder', ++entriesShared, bytes && new FileContents(null, bytes));
    entry.isReadOnly = true;
    entry.mode &= ~MODE.write;
    return entry;
  };
  const root = shared(null);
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
