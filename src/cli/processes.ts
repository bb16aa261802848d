// What can be learnt about another process. Linux tells the most, through /proc.
import { readdirSync, readFileSync, type Stats, statSync } from 'node:fs';
import { codeOf } from './errors.ts';

function readProc(pid: number, name: string): string | null {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch {
    return null;
  }
}

/** One that has ended is not alive, though its parent may not have collected it yet. */
export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
  return !/^State:\s+Z/m.test(readProc(pid, 'status') ?? '');
}

export function isSameFile(first: Stats | undefined, second: Stats): boolean {
  return first?.dev === second.dev && first.ino === second.ino;
}

/** Whether `pid` is the process that has a write lock on `file`, given that some process has. */
export function holdsLock(pid: number, file: Stats): boolean {
  if (process.platform !== 'linux') return isAlive(pid);
  try {
    return readdirSync(`/proc/${pid}/fd`).some((fd) => {
      if (!isSameFile(statSync(`/proc/${pid}/fd/${fd}`, { throwIfNoEntry: false }), file)) return false;
      return /^lock:.* WRITE /m.test(readProc(pid, `fdinfo/${fd}`) ?? '');
    });
  } catch {
    // The files of a process that has changed its user are hidden from all who may not trace it. Its name is not.
    return readProc(pid, 'comm') === 'guardzone\n';
  }
}
