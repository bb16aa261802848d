/** A file, or with `bytes` null a folder. */
export interface Entry {
  bytes: Uint8Array | null;
  children: string[];
}

/**
 * Files and folders by absolute path, numbered in the order they were added. A tree may lie over another, which it
 * shows too and never changes.
 */
export class FileTree {
  private readonly entries: Entry[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly below: FileTree | null;
  private readonly firstNumber: number;

  constructor(below: FileTree | null = null) {
    this.below = below;
    this.firstNumber = below?.entries.length ?? 0;
    this.put('/', null);
  }

  /** A number, or -1. */
  find(path: string): number {
    return this.numbers.get(path) ?? this.below?.find(path) ?? -1;
  }

  at(number: number): Entry | undefined {
    return this.entries[number - this.firstNumber] ?? this.below?.at(number);
  }

  /** Adds a file or a folder, and the folders above it. Answers its number; or -1 if something is in the way. */
  add(path: string, bytes: Uint8Array | null): number {
    if (this.find(path) >= 0) return -1;
    let parent = this.entries[0] as Entry;
    for (let start = 1; ; ) {
      const slash = path.indexOf('/', start);
      const part = slash < 0 ? path : path.slice(0, slash);
      const known = this.at(this.find(part));
      if (known === undefined) parent.children.push(part.slice(start));
      else if (known.bytes !== null) return -1;
      if (slash < 0) return this.put(path, bytes);
      parent = this.at(this.numbers.get(part) ?? this.put(part, null)) as Entry;
      start = slash + 1;
    }
  }

  private put(path: string, bytes: Uint8Array | null): number {
    const children = this.below?.at(this.below.find(path))?.children.slice() ?? [];
    const number = this.firstNumber + this.entries.push({ bytes, children }) - 1;
    this.numbers.set(path, number);
    return number;
  }
}
