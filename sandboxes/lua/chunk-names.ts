// Which of the request's files a chunk's name stands for, however the script spelt its path. This is asked in the
// middle of allocations and after a stop, so it never charges, throws or looks into the job's tree.
import { posix } from 'node:path';
import type { SourceLine } from '../allocator/types.ts';
import { JOB_FOLDER, MAX_PATH_BYTES } from '../files/tree.ts';
import type { Job } from '../runtime/job.ts';

/** In messages, a name of more than `maxBytes` becomes three dots and its last `keptBytes`. */
export interface NameWidth {
  maxBytes: number;
  keptBytes: number;
}

/** `LUA_IDSIZE`, less the closing zero. */
export const USUAL_NAME_WIDTHS: readonly NameWidth[] = [{ maxBytes: 59, keptBytes: 56 }];
/** In any Lua. */
const MAX_SHOWN_NAME_BYTES = 80;
const LOADING_MODULE = /^error loading module '.*' from file '.*':\n\t/;
const LINE = /:(\d{1,9}): /g;
const MAX_LINE_CHARACTERS = 12;
/** Past about this much of the host's memory, the spellings so far are forgotten. */
const MAX_SPELLINGS_BYTES = 2 ** 21;
const SPELLING_BYTES = 128;

function shownName(name: string, { maxBytes, keptBytes }: NameWidth): string {
  const bytes = Buffer.from(name);
  return bytes.length <= maxBytes ? name : `...${bytes.subarray(-keptBytes)}`;
}

export interface Spellings {
  /** Each path that was loaded, whole and as messages show it. Null if the script had written that file. */
  files: Map<string, string | null>;
  sizeBytes: number;
}

const NO_SPELLINGS: Spellings = { files: new Map(), sizeBytes: 0 };

export class ChunkNames {
  spellings: Spellings;
  private readonly job: Job;
  private readonly widths: readonly NameWidth[];
  /** Those that the job began with, which it may not change. */
  private readonly inherited: Spellings;
  private shortenedNames: Map<string, string> | null = null;

  constructor(job: Job, inherited: Spellings | null, widths: readonly NameWidth[]) {
    this.job = job;
    this.widths = widths;
    this.spellings = this.inherited = inherited ?? NO_SPELLINGS;
  }

  /** Code is being loaded from `path`, which holds the request's `file`. */
  note(path: string, file: string | null): void {
    if (this.spellings === this.inherited) this.spellings = { ...this.inherited, files: new Map(this.inherited.files) };
    const { spellings } = this;
    if (!spellings.files.has(path)) spellings.sizeBytes += SPELLING_BYTES + 2 * path.length;
    if (spellings.sizeBytes > MAX_SPELLINGS_BYTES) {
      spellings.files.clear();
      spellings.sizeBytes = 0;
    }
    spellings.files.set(path, file);
    for (const width of this.widths) spellings.files.set(shownName(path, width), file);
  }

  /** A path that was never loaded may still name a file: a script can read one, and give `load` its name. */
  fileAt(path: string): string | null {
    if (path === this.job.script.name) return path;
    const noted = this.spellings.files.get(path);
    if (noted !== undefined) return noted;
    if (this.job.plan !== null && this.job.heap.files.has(path)) return path;
    if (path.length > MAX_PATH_BYTES) return null;
    const absolute = posix.resolve(this.job.workingFolder, path);
    const inJob = absolute.startsWith(`${JOB_FOLDER}/`) ? absolute.slice(JOB_FOLDER.length + 1) : path;
    return [inJob, path].find((name) => this.isGiven(name)) ?? null;
  }

  /** A message that was raised again has several positions, the origin last. */
  positionIn(message: string): SourceLine | null {
    let found: SourceLine | null = null;
    for (let rest = message; ; ) {
      rest = rest.replace(LOADING_MODULE, '');
      const next = this.leadingPosition(rest);
      if (next === null) return found;
      found = { file: next.file, line: next.line };
      rest = rest.slice(next.end);
    }
  }

  private leadingPosition(text: string): (SourceLine & { end: number }) | null {
    for (const match of text.slice(0, MAX_SHOWN_NAME_BYTES + MAX_LINE_CHARACTERS).matchAll(LINE)) {
      const shown = text.slice(0, match.index);
      const isShortened = shown.startsWith('...') && !this.spellings.files.has(shown);
      const file = this.fileAt(shown) ?? (isShortened ? this.shortened.get(shown) : null);
      if (file) return { file, line: Number(match[1]), end: match.index + match[0].length };
    }
    return null;
  }

  private isGiven(path: string): boolean {
    const { name, modules, files } = this.job.given;
    return path === name || modules.has(path) || files.has(path);
  }

  /** Of two names that end alike, the earlier is meant. */
  private get shortened(): Map<string, string> {
    if (this.shortenedNames !== null) return this.shortenedNames;
    const { given, heap } = this.job;
    const names = [given.name, ...given.modules.keys(), ...given.files.keys(), ...heap.files.all];
    this.shortenedNames = new Map(
      names.reverse().flatMap((name) => this.widths.map((width) => [shownName(`${JOB_FOLDER}/${name}`, width), name])),
    );
    return this.shortenedNames;
  }
}
