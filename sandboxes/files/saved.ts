// A file tree in an image. It is never changed: a job makes entries of its own from the records that it looks at, and
// the next image shares the rest. So a job pays only for the files that it uses.
import type { Account } from './account.ts';
import { Children } from './children.ts';
import { type Contents, FileContents, type SavedContents } from './contents.ts';
import { Entry, FIRST_JOB_INODE, sharedEntry } from './entry.ts';
import type { SavedHandle } from './handle.ts';

interface SavedEntry extends Omit<Entry, 'contents' | 'children'> {
  /** A device's are named by its path. */
  contents: SavedContents | string | null;
  children: ReadonlyMap<string, number> | null;
}

export interface SavedTree {
  /** By inode, less those that the interpreter shares. */
  entries: ReadonlyMap<number, SavedEntry>;
  handles: [descriptor: number, handle: SavedHandle][];
  root: number;
  workingFolder: string;
  nextInode: number;
  temporaryNames: number;
}

/** Turns one job's entries into records, and back. */
export class Records {
  private readonly account: Account;
  private readonly shared: Entry | null;
  /** By path. */
  private readonly devices: ReadonlyMap<string, Contents>;
  private readonly saved: SavedTree['entries'] | undefined;
  private readonly revived = new Map<number, Entry>();

  constructor(account: Account, shared: Entry | null, devices: ReadonlyMap<string, Contents>, saved: SavedTree | null) {
    this.account = account;
    this.shared = shared;
    this.devices = devices;
    this.saved = saved?.entries;
  }

  readonly revive = (inode: number): Entry => {
    if (inode < FIRST_JOB_INODE) return sharedEntry(this.shared as Entry, inode);
    const known = this.revived.get(inode);
    if (known !== undefined) return known;
    const record = this.saved?.get(inode) as SavedEntry;
    const entry = Object.assign(new Entry(record.type, inode, null), record, {
      contents: this.contentsOf(record),
      children: record.children && new Children(record.children, this.revive),
      nameBlocks: [...record.nameBlocks],
    });
    this.revived.set(inode, entry);
    return entry;
  };

  /** The records of all that `roots` lead to. */
  save(roots: Entry[]): SavedTree['entries'] {
    const records = new Map(this.saved);
    const pending = new Set([...roots, ...this.revived.values()]);
    for (const entry of pending) {
      if (entry.inode < FIRST_JOB_INODE) continue;
      if (entry.nameBlocks.length === 0 && entry.openHandles === 0) {
        records.delete(entry.inode);
        continue;
      }
      const { contents, children, nameBlocks } = entry;
      const device = (): string | null => [...this.devices].find(([, each]) => each === contents)?.[0] ?? null;
      records.set(entry.inode, {
        ...entry,
        contents: contents instanceof FileContents ? contents.save() : device(),
        children: children?.save((child) => pending.add(child)) ?? null,
        nameBlocks: [...nameBlocks],
      });
    }
    return records;
  }

  private contentsOf({ contents }: SavedEntry): Contents | null {
    if (contents === null) return null;
    return typeof contents === 'string'
      ? (this.devices.get(contents) ?? null)
      : FileContents.of(this.account, contents);
  }
}
