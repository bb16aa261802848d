// The system calls that the C library has: the three standard streams and the calendar.
import type { Layout } from '../allocator/layout.ts';
import { type CivilTime, strftime, toCivil, toSeconds } from '../lua/calendar.ts';
import type { Job } from '../runtime/job.ts';
import { readCText } from './c-text.ts';

/** The fields of `struct tm`, in order. Its year counts from 1900, and `tm_isdst` follows them. */
const TM_FIELDS = ['second', 'minute', 'hour', 'day', 'month', 'year', 'weekDay', 'yearDay'] as const;
const TM_FIRST_YEAR = 1900;
const STDERR = 2;
/** musl passes its buffer and the caller's. */
const MAX_VECTORS = 2;
const STEPS_PER_CALL = 16;
const STEPS_PER_DATE = 256;

export class System {
  private readonly layout: Layout;
  private readonly job: () => Job;
  /** What is left of it, once the script has begun to read. */
  private stdin: Buffer | null = null;

  constructor(layout: Layout, job: () => Job) {
    this.layout = layout;
    this.job = job;
  }

  reset(): void {
    this.stdin = null;
  }

  readonly imports = {
    write: (descriptor: number, vectors: number, count: number, written: number): number =>
      this.transfer(vectors, count, written, (start, length) => {
        this.job().output.write(descriptor === STDERR ? 'stderr' : 'stdout', this.layout.bytes, start, start + length);
        return length;
      }),

    read: (_descriptor: number, vectors: number, count: number, read: number): number =>
      this.transfer(vectors, count, read, (start, length) => {
        this.stdin ??= Buffer.from(this.job().script.stdin);
        const copied = this.stdin.copy(this.layout.bytes, start, 0, length);
        this.stdin = this.stdin.subarray(copied);
        return copied;
      }),

    now: (): number => Date.now(),

    gmtime: (seconds: bigint, fields: number): void => {
      const time = toCivil(seconds);
      if (!this.writeTime(fields, time)) this.writeTime(fields, { ...time, year: 0, day: 0 });
    },

    mktime: (fields: number): bigint => {
      const seconds = toSeconds(this.readTime(fields));
      return this.writeTime(fields, toCivil(seconds)) ? seconds : -1n;
    },

    /** Lua asks for one conversion at a time, with room for 250 bytes. */
    strftime: (target: number, room: number, format: number, fields: number): number => {
      const text = Buffer.from(strftime(readCText(this.layout, format, 4), this.readTime(fields)));
      return text.copy(this.layout.bytes, target, 0, room);
    },
  };

  /** As WASI's `fd_read` and `fd_write`: `move` is given each stretch of memory, and says how much of it was used. */
  private transfer(vectors: number, count: number, total: number, move: (start: number, length: number) => number): 0 {
    const { view } = this.layout;
    let moved = 0;
    for (let index = 0; index < Math.min(count, MAX_VECTORS); index++) {
      const start = view.getUint32(vectors + 8 * index, true);
      const length = view.getUint32(vectors + 8 * index + 4, true);
      if (length > 0) moved += move(start, Math.max(0, Math.min(length, view.byteLength - start)));
    }
    view.setUint32(total, moved, true);
    this.job().charge(STEPS_PER_CALL + (moved >>> 6));
    return 0;
  }

  private readTime(fields: number): CivilTime {
    this.job().charge(STEPS_PER_DATE);
    const time = {} as CivilTime;
    for (const [index, name] of TM_FIELDS.entries()) time[name] = this.layout.view.getInt32(fields + 4 * index, true);
    time.year += TM_FIRST_YEAR;
    return time;
  }

  /** False, and nothing is written, if the year does not fit. */
  private writeTime(fields: number, time: CivilTime): boolean {
    this.job().charge(STEPS_PER_DATE);
    const year = time.year - TM_FIRST_YEAR;
    if (year !== (year | 0)) return false;
    const values = [...TM_FIELDS.map((name) => (name === 'year' ? year : time[name])), 0];
    for (const [index, value] of values.entries()) this.layout.view.setInt32(fields + 4 * index, value, true);
    return true;
  }
}
