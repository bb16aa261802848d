// The files that `memory` and `checkmem` write, in the formats of a TCL_MEM_DEBUG build.
import { formatObject } from '../allocator/reports/text.ts';
import { Words } from '../allocator/words.ts';
import { ERRNO, type Errno, isErrno } from '../files/errno.ts';
import type { Handle } from '../files/handle.ts';
import type { Job } from '../runtime/job.ts';
import { MemoryUsageError } from '../runtime/memory-controls.ts';
import { KINDS } from './kinds.ts';

const STEPS_PER_LINE = 64;

/** Tcl words its errors in lower case. */
const reasonOf = (errno: Errno): string => ERRNO[errno].message.toLowerCase();

/** The files that are to list what is left when the interpreter closes. */
export interface AtExit {
  readonly onexit?: string;
  readonly checkmem?: string;
}

export class MemoryFiles {
  atExit: AtExit;
  private readonly job: Job;

  constructor(job: Job, atExit: AtExit = {}) {
    this.job = job;
    this.atExit = atExit;
  }

  get isWantedAtExit(): boolean {
    return Object.keys(this.atExit).length > 0;
  }

  /** A file that cannot be written is only a warning, since the script gets the listing as its result too. */
  writeListing(path: string, listing: Uint8Array): void {
    const errno = this.write(path, [listing]);
    if (errno !== null) this.job.warn(`the list of blocks was not written to ${path}: ${reasonOf(errno)}`);
  }

  writeObjects(path: string): void {
    const errno = this.write(path, this.objectLines());
    if (errno !== null) throw new MemoryUsageError(`cannot open output file: ${reasonOf(errno)}`);
  }

  writeAtExit(command: 'onexit' | 'checkmem', path: string): void {
    this.atExit = { ...this.atExit, [command]: path };
  }

  /** Once Tcl has freed all that it owns. If both commands named a file, `checkmem` has its way, as in Tcl. */
  writeWhatIsLeft(): void {
    const path = this.atExit.checkmem ?? this.atExit.onexit;
    if (path !== undefined) this.writeListing(path, this.job.memory.active(KINDS.indexOf('file')));
  }

  private *objectLines(): Generator<Uint8Array> {
    const { heap } = this.job;
    const { layout } = heap;
    const kind = KINDS.indexOf('object');
    // Writing allocates, so the heap is walked first.
    const chunks = new Words();
    this.job.charge(heap.currentPackets);
    heap.forEachLive((chunk) => {
      if (layout.kind(chunk) === kind && layout.serial(chunk) > heap.baselineSerial) chunks.push(chunk);
    });
    yield Buffer.from(`total objects: ${chunks.length}\n`);
    for (let index = 0; index < chunks.length; index++) {
      const chunk = chunks.get(index);
      this.job.charge(STEPS_PER_LINE);
      const file = heap.files.at(layout.file(chunk));
      yield Buffer.from(formatObject({ start: chunk + layout.prefixBytes, file, line: layout.line(chunk) }));
    }
  }

  private write(path: string, pieces: Iterable<Uint8Array>): Errno | null {
    const { files } = this.job;
    const descriptor = files.open(path, { write: true, create: true, truncate: true });
    if (isErrno(descriptor)) return descriptor;
    const handle = files.handle(descriptor) as Handle;
    for (const piece of pieces) handle.write(piece.length, () => piece);
    return files.close(descriptor);
  }
}
