// Small disks of a test's own, to fill.
import { execFileSync } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { messageOf } from '../../src/model/problem.ts';
import { findProgram, isRoot, skipBecause } from './programs.ts';
import { folderForTest, temporaryFolder } from './service.ts';

/** Gives the way to unmount it. */
function mount(folder: string, bytes: number): () => void {
  execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${bytes}`, 'tmpfs', folder], { stdio: 'pipe' });
  return () => void execFileSync('umount', [folder]);
}

/** If not, this says why, as `skipBecause` does. */
export function canMountDisks(): boolean {
  if (!isRoot() || findProgram('mount') === null) return false;
  const folder = temporaryFolder();
  try {
    mount(folder.path, 4096)();
    return true;
  } catch (error) {
    return skipBecause(`This machine refuses to mount a tmpfs (${messageOf(error).trim()})`) !== null;
  } finally {
    folder.remove();
  }
}

/** A folder that is a file system of that size, until the running test ends. */
export function diskForTest(bytes: number): string {
  const folder = folderForTest();
  onTestFinished(mount(folder, bytes));
  return folder;
}
