/** What `Children` needs of an entry. */
interface Numbered {
  readonly inode: number;
}

/** What a folder holds, by name. In a tree from an image, an entry stays a number until it is asked for. */
export class Children<Entry extends Numbered> {
  private byName: ReadonlyMap<string, Entry | number>;
  /** The image's own list, until something changes. */
  private saved: ReadonlyMap<string, number> | null;
  private readonly revive: ((inode: number) => Entry) | null;

  constructor(saved: ReadonlyMap<string, number> | null = null, revive: ((inode: number) => Entry) | null = null) {
    this.byName = saved ?? new Map();
    this.saved = saved;
    this.revive = revive;
  }

  get size(): number {
    return this.byName.size;
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  get(name: string): Entry | undefined {
    const child = this.byName.get(name);
    return typeof child === 'number' ? this.revive?.(child) : child;
  }

  set(name: string, entry: Entry): void {
    this.own().set(name, entry);
  }

  delete(name: string): void {
    this.own().delete(name);
  }

  keys(): Iterable<string> {
    return this.byName.keys();
  }

  *[Symbol.iterator](): Iterator<[name: string, entry: Entry]> {
    for (const name of this.keys()) yield [name, this.get(name) as Entry];
  }

  /** Inodes by name. Each entry that the image's list does not lead to is passed to `found`. */
  save(found: (entry: Entry) => void): ReadonlyMap<string, number> {
    if (this.saved !== null) return this.saved;
    const inodes = new Map<string, number>();
    for (const [name, child] of this.byName) {
      if (typeof child !== 'number') found(child);
      inodes.set(name, typeof child === 'number' ? child : child.inode);
    }
    return inodes;
  }

  private own(): Map<string, Entry | number> {
    if (this.saved !== null) this.byName = new Map(this.saved);
    this.saved = null;
    return this.byName as Map<string, Entry | number>;
  }
}
