// An open file or standard stream, as C's `FILE`. It reads ahead, but never holds back what is written: a job that is
// stopped keeps all of that.
import { type Errno, isErrno } from '../../files/errno.ts';
import type { Handle, Whence } from '../../files/handle.ts';
import { SLICE_BYTES } from '../../lua/slices.ts';
import { ByteBuilder } from '../../runtime/byte-builder.ts';
import type { Job } from '../../runtime/job.ts';
import type { StreamName } from '../../runtime/output.ts';

export const READ_AHEAD_BYTES = 512;
const NEWLINE = 0x0a;
const NOTHING = Buffer.alloc(0);

export type Channel = Pick<Handle, 'read' | 'write' | 'seek'>;

/** It answers as a pipe does. */
export function standardChannel(job: Job, name: 'stdin' | StreamName): Channel {
  return {
    read(into) {
      if (name !== 'stdin') return 'EBADF';
      job.charge(into.length >>> 5);
      return job.readStdin(into);
    },
    write(length, bytes) {
      if (name === 'stdin') return 'EBADF';
      job.output.write(name, bytes());
      return length;
    },
    seek: () => 'ESPIPE',
  };
}

/** A file that a setup opened is still open in the job that follows, whose tree has a handle of its own for it. */
export function fileChannel(job: () => Job, descriptor: number): Channel {
  const handle = (): Handle => job().files.handle(descriptor) as Handle;
  return {
    read: (into) => handle().read(into),
    write: (length, bytes) => handle().write(length, bytes),
    seek: (offset, whence) => handle().seek(offset, whence),
  };
}

export class Stream {
  /** Why a read failed, until its caller clears this. */
  error: Errno | null = null;
  private readonly channel: Channel;
  private readonly job: () => Job;
  private ahead = NOTHING;
  private at = 0;
  private end = 0;

  constructor(channel: Channel, job: () => Job) {
    this.job = job;
    this.channel = channel;
  }

  /** The next byte, which stays unread; -1 at the end. */
  peek(): number {
    return this.fill() ? (this.ahead[this.at] as number) : -1;
  }

  /** Passes the byte that `peek` gave. */
  skip(): void {
    this.at++;
  }

  /**
   * Up to `maxBytes`, and with `isLine` no further than a line's end. They are good until the next call. The host holds
   * them only so long, and no file is larger than the job's memory or its request.
   */
  read(maxBytes: number, isLine = false): Buffer {
    let gathered: ByteBuilder | null = null;
    for (let left = maxBytes; left > 0 && this.fill(); ) {
      const { ahead, at } = this;
      const last = Math.min(this.end, at + left);
      const newline = isLine ? ahead.indexOf(NEWLINE, at) : -1;
      const endsLine = newline >= 0 && newline < last;
      this.at = endsLine ? newline + 1 : last;
      left = endsLine ? 0 : left - (last - at);
      if (left === 0 && gathered === null) return ahead.subarray(at, this.at);
      gathered ??= new ByteBuilder(() => this.job().poll());
      gathered.append(ahead, at, this.at);
    }
    return gathered?.view() ?? NOTHING;
  }

  write(bytes: Uint8Array): Errno | null {
    if (this.at < this.end) this.seek(0, 'cur');
    for (let start = 0; ; start += SLICE_BYTES) {
      const slice = bytes.length > SLICE_BYTES ? bytes.subarray(start, start + SLICE_BYTES) : bytes;
      const written = this.channel.write(slice.length, () => slice);
      if (isErrno(written)) return written;
      if (start + SLICE_BYTES >= bytes.length) return null;
    }
  }

  seek(offset: number, whence: Whence): number | Errno {
    const position = this.channel.seek(whence === 'cur' ? offset - (this.end - this.at) : offset, whence);
    if (!isErrno(position)) this.at = this.end;
    return position;
  }

  /** Says whether there is a byte to read. */
  private fill(): boolean {
    if (this.at < this.end) return true;
    if (this.ahead === NOTHING) this.ahead = Buffer.alloc(READ_AHEAD_BYTES);
    const count = this.channel.read(this.ahead);
    if (isErrno(count)) this.error = count;
    this.at = 0;
    this.end = isErrno(count) ? 0 : count;
    return this.end > 0;
  }
}
