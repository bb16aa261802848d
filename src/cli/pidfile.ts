// A pidfile: a decimal pid and a line break, under a lock that the system drops when its holder dies. The lock alone
// says whether a service runs. The file is removed only by one who has it locked, and whoever gets the lock checks
// that the path still leads to the file it locked, so two can never hold the same path.
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { codeOf, reasonOf } from './errors.ts';
import { holdsLock, isSameFile } from './processes.ts';
import { waitFor } from './wait.ts';

const { O_CREAT, O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_RDWR } = fs.constants;

const MAX_PIDFILE_BYTES = 64;
/** How long it may take `status` to let go of a lock that it tried, or a new holder to write its pid. */
const SETTLE_MS = 500;

interface Locks {
  tryLock(fd: number, options: { shared: boolean }): boolean;
  unlock(fd: number): void;
}

// Open file description locks on Linux, `flock` on macOS. Loaded late, so a system that the addon does not cover lacks
// only pidfiles. Its version is held back: 1.6.0 crashes Node 20.
const locks = (): Locks => createRequire(import.meta.url)('fs-native-extensions');

export interface Holder {
  pid: number;
  since: Date;
}

export function describeHolder({ pid, since }: Holder): string {
  return `pid ${pid}, since ${since.toISOString()}`;
}

function unusable(path: string, error: unknown): Error {
  const reason = codeOf(error) === 'ELOOP' ? 'it is a symbolic link' : reasonOf(error);
  return new Error(`Cannot use the pidfile ${path}: ${reason}.`, { cause: error });
}

export class Pidfile {
  readonly path: string;
  readonly #fd: number;

  /** Root writes, gives away and removes this file, so it must not be a way to reach another. */
  private constructor(path: string, flags: number) {
    this.path = path;
    this.#fd = fs.openSync(path, flags | O_NOFOLLOW | O_NONBLOCK, 0o600);
    const stats = fs.fstatSync(this.#fd);
    if (stats.isFile() && stats.nlink <= 1 && stats.size <= MAX_PIDFILE_BYTES) return;
    fs.closeSync(this.#fd);
    throw new Error('it is something other than a pidfile, and was left alone');
  }

  /** To look at. Null if there is none. */
  static open(path: string): Pidfile | null {
    try {
      return new Pidfile(path, O_RDONLY);
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return null;
      throw unusable(path, error);
    }
  }

  /** Takes the file for this process until it exits, or rejects with who has it. */
  static async acquire(path: string): Promise<Pidfile> {
    for (;;) {
      let pidfile: Pidfile;
      try {
        pidfile = new Pidfile(path, O_RDWR | O_CREAT);
      } catch (error) {
        throw unusable(path, error);
      }
      if (!(await waitFor(() => locks().tryLock(pidfile.#fd, { shared: false }), SETTLE_MS))) {
        const holder = await pidfile.holder();
        const who = holder === null ? 'is locked by another process' : `is held by ${describeHolder(holder)}`;
        throw new Error(`Guardzone is already running: ${path} ${who}.`);
      }
      if (pidfile.#isAtPath()) return pidfile.#claim();
      fs.closeSync(pidfile.#fd);
    }
  }

  isLocked(): boolean {
    if (!locks().tryLock(this.#fd, { shared: true })) return true;
    locks().unlock(this.#fd);
    return false;
  }

  /** Null if the file is stale. Rejects if it is locked, but not by the process that it names. */
  async holder(): Promise<Holder | null> {
    let holder: Holder | null = null;
    const isSettled = (): boolean => {
      if (!this.isLocked()) return true;
      const [pid, stats] = [this.#readPid(), fs.fstatSync(this.#fd)];
      if (pid !== null && holdsLock(pid, stats)) holder = { pid, since: stats.mtime };
      return holder !== null;
    };
    if (await waitFor(isSettled, SETTLE_MS)) return holder;
    throw new Error(`${this.path} is locked, but not by the process that it names (${this.#readPid() ?? 'none'}).`);
  }

  /** In a folder such as /tmp, only its owner can remove a file. */
  giveTo(uid: number, gid: number): void {
    fs.fchownSync(this.#fd, uid, gid);
  }

  /** A file that holds anything but a pid may have been named by mistake, and stays. */
  removeIfStale(): void {
    if (!locks().tryLock(this.#fd, { shared: true })) return;
    if (this.#readPid() !== null || fs.fstatSync(this.#fd).size === 0) this.#remove();
    locks().unlock(this.#fd);
  }

  #claim(): this {
    process.once('exit', () => {
      // Emptied first, because after a change of user the folder may no longer let it be removed.
      fs.ftruncateSync(this.#fd);
      this.#remove();
    });
    try {
      fs.fchmodSync(this.#fd, 0o600);
      fs.ftruncateSync(this.#fd);
      fs.writeSync(this.#fd, `${process.pid}\n`, 0);
    } catch (error) {
      throw unusable(this.path, error);
    }
    return this;
  }

  #remove(): void {
    try {
      if (this.#isAtPath()) fs.unlinkSync(this.path);
    } catch {
      // Without its lock, a file that stays is no obstacle.
    }
  }

  #isAtPath(): boolean {
    return isSameFile(fs.lstatSync(this.path, { throwIfNoEntry: false }), fs.fstatSync(this.#fd));
  }

  #readPid(): number | null {
    const bytes = Buffer.alloc(MAX_PIDFILE_BYTES);
    const text = bytes.toString('latin1', 0, fs.readSync(this.#fd, bytes, 0, bytes.length, 0)).trim();
    return /^[1-9]\d{0,8}$/.test(text) ? Number(text) : null;
  }
}
