// The imports behind C's streams: the three standard ones, and the job's files. glue/streams.c is the other end.
import type { Heap } from '../allocator/heap.ts';
import { ERRNO, type Errno, isErrno } from '../files/errno.ts';
import type { Handle, Whence } from '../files/handle.ts';
import { atPath, openFile } from '../lua/file-calls.ts';
import type { Job } from '../runtime/job.ts';
import { bytesAt } from '../wasm/bytes.ts';

const [STDIN, STDOUT, STDERR] = [0, 1, 2];
const STEPS_PER_CALL = 16;
/** By WASI's numbers. */
const WHENCE: readonly Whence[] = ['set', 'cur', 'end'];

/** A count as itself, and a failure as its negative number. */
export const forC = (answer: number | Errno | null): number =>
  isErrno(answer) ? -ERRNO[answer].number : (answer ?? 0);

export function streamImports(heap: Heap, job: () => Job): WebAssembly.ModuleImports {
  const { layout } = heap;

  function withHandle(descriptor: number, use: (handle: Handle) => number | Errno): number {
    const handle = job().files.handle(descriptor);
    return forC(isErrno(handle) ? handle : use(handle));
  }

  return {
    open(path: number, length: number, letter: number, isUpdate: number): number {
      const open = (text: string | null): number | Errno =>
        openFile(job().files, text, String.fromCharCode(letter) + (isUpdate ? '+' : ''));
      return forC(path === 0 ? open(null) : atPath(bytesAt(layout, path, length), open));
    },

    close: (descriptor: number): number => forC(job().files.close(descriptor)),

    read(descriptor: number, into: number, room: number): number {
      const bytes = bytesAt(layout, into, room);
      if (descriptor !== STDIN) return withHandle(descriptor, (handle) => handle.read(bytes));
      const length = job().readStdin(bytes);
      job().charge(STEPS_PER_CALL + (length >>> 6));
      return length;
    },

    write(descriptor: number, from: number, length: number): number {
      if (descriptor !== STDOUT && descriptor !== STDERR) {
        return withHandle(descriptor, (handle) => handle.write(length >>> 0, () => bytesAt(layout, from, length)));
      }
      job().output.write(descriptor === STDERR ? 'stderr' : 'stdout', bytesAt(layout, from, length));
      job().charge(STEPS_PER_CALL + (length >>> 6));
      return length;
    },

    seek(descriptor: number, offset: number, whence: number): number {
      if (descriptor <= STDERR) return forC('ESPIPE');
      return withHandle(descriptor, (handle) => handle.seek(offset, WHENCE[whence] ?? 'set'));
    },

    errorText(number: number, into: number, room: number): void {
      const { message } = Object.values(ERRNO).find((error) => error.number === number) ?? ERRNO.EINVAL;
      bytesAt(layout, into, room).set(Buffer.from(`${message}\0`).subarray(0, room));
    },
  };
}
