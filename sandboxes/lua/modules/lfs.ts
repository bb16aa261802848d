// The host's half of `lfs`: LuaFileSystem 1.8 on the job's files. It makes no links.
import type { Entry } from '../../files/entry.ts';
import { ERRNO, type Errno, isErrno } from '../../files/errno.ts';
import { nowSeconds } from '../../files/handle.ts';
import type { FileTree } from '../../files/tree.ts';
import { atPath, nameAt, pushFailure, pushFileResult } from '../file-calls.ts';
import { expectType, type HostFunction, LuaError, type LuaStack, pushText, setField, TYPE } from '../stack.ts';

const BLOCK_BYTES = 4096;
const SECTOR_BYTES = 512;
const STEPS_PER_NAME = 16;
const MODES = { file: 'file', folder: 'directory', link: 'link', device: 'char device' } as const;

function attributesOf({ type, inode, mode, contents, accessedSeconds, modifiedSeconds }: Entry) {
  const size = contents?.size ?? BLOCK_BYTES;
  return new Map(
    Object.entries({
      mode: MODES[type],
      dev: 1,
      ino: inode,
      nlink: 1,
      uid: 0,
      gid: 0,
      rdev: 0,
      access: accessedSeconds,
      modification: modifiedSeconds,
      change: modifiedSeconds,
      size,
      permissions: [...'rwxrwxrwx'].map((letter, bit) => (mode & (0o400 >> bit) ? letter : '-')).join(''),
      blocks: (Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES) / SECTOR_BYTES,
      blksize: BLOCK_BYTES,
    }),
  );
}

function pushAttribute(stack: LuaStack, value: string | number): void {
  if (typeof value === 'string') pushText(stack, value);
  else stack.pushInteger(value);
}

function attributes(caller: string): HostFunction {
  return (stack, job) => {
    const name = nameAt(stack, caller, 1);
    const entry = atPath(name, (path) => job.files.find(path));
    if (isErrno(entry)) return pushFailure(stack, entry, "cannot obtain information from file '", name, "': ");
    const values = attributesOf(entry);
    job.charge(values.size * STEPS_PER_NAME);
    stack.setTop(2);
    if (stack.type(2) === TYPE.string || stack.type(2) === TYPE.number) {
      const wanted = nameAt(stack, caller, 2).toString();
      const value = values.get(wanted);
      if (value === undefined) throw new LuaError(`invalid attribute name '${wanted}'`);
      pushAttribute(stack, value);
      return 1;
    }
    if (stack.type(2) !== TYPE.table) stack.pushTable();
    for (const [key, value] of values) setField(stack, key, () => pushAttribute(stack, value));
    return 1;
  };
}

/** A function of one path, whose result is true or a failure. */
function changing(caller: string, change: (files: FileTree, path: string) => Errno | null): HostFunction {
  return (stack, job) => {
    const errno = atPath(nameAt(stack, caller, 1), (path) => change(job.files, path));
    return pushFileResult(stack, errno);
  };
}

function secondsAt(stack: LuaStack, index: number, fallback: number): number {
  if (stack.type(index) <= TYPE.nil) return fallback;
  expectType(stack, 'touch', index, TYPE.number);
  const seconds = Math.trunc(stack.toNumber(index));
  if (!Number.isSafeInteger(seconds)) throw new LuaError(`bad argument #${index} to 'touch' (time out of range)`);
  return seconds;
}

export const LFS_FUNCTIONS: Readonly<Record<string, HostFunction>> = {
  attributes: attributes('attributes'),
  symlinkattributes: attributes('symlinkattributes'),
  mkdir: changing('mkdir', (files, path) => files.makeFolder(path)),
  rmdir: changing('rmdir', (files, path) => files.remove(path, 'folder')),

  chdir(stack, job) {
    const name = nameAt(stack, 'chdir', 1);
    const errno = atPath(name, (path) => job.files.changeFolder(path));
    if (errno === null) return pushFileResult(stack, null);
    stack.pushNil();
    pushText(stack, `Unable to change working directory to '${name}'\n${ERRNO[errno].message}\n`);
    return 2;
  },

  currentdir(stack, job) {
    const entry = job.files.find('.');
    if (isErrno(entry)) return pushFailure(stack, entry, 'get_dir getcwd() failed: ');
    pushText(stack, job.files.workingFolder);
    return 1;
  },

  /** It fails as on a file system that has no links. */
  link(stack) {
    nameAt(stack, 'link', 1);
    nameAt(stack, 'link', 2);
    return pushFailure(stack, 'EPERM');
  },

  touch(stack, job) {
    const name = nameAt(stack, 'touch', 1);
    const accessedSeconds = secondsAt(stack, 2, stack.top() === 1 ? nowSeconds() : 0);
    const modifiedSeconds = secondsAt(stack, 3, accessedSeconds);
    const entry = atPath(name, (path) => job.files.find(path));
    if (isErrno(entry) || entry.isReadOnly) return pushFailure(stack, isErrno(entry) ? entry : 'EROFS');
    Object.assign(entry, { accessedSeconds, modifiedSeconds });
    return pushFileResult(stack, null);
  },

  /** For `dir`: a list of a folder's names, or a failure. */
  list(stack, job) {
    const name = nameAt(stack, 'dir', 1);
    const entry = atPath(name, (path) => job.files.find(path));
    if (isErrno(entry) || entry.children === null) {
      return pushFailure(stack, isErrno(entry) ? entry : 'ENOTDIR', 'cannot open ', name, ': ');
    }
    stack.pushTable();
    for (const [index, child] of ['.', '..', ...entry.children.keys()].entries()) {
      job.charge(STEPS_PER_NAME);
      pushText(stack, child);
      stack.rawSetIndex(-2, index + 1);
    }
    return 1;
  },

  /** For `lock_dir`: makes a file that must not be there yet. */
  claim: changing('lock_dir', (files, path) => {
    const descriptor = files.open(path, { write: true, create: true, exclusive: true });
    return isErrno(descriptor) ? descriptor : files.close(descriptor);
  }),
  release: changing('free', (files, path) => files.remove(path, 'file')),
};
