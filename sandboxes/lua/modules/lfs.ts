// The host's half of `lfs`: LuaFileSystem 1.8 on the job's files.
import type { Entry } from '../../files/entry.ts';
import { ERRNO, type Errno, isErrno } from '../../files/errno.ts';
import type { LastLink } from '../../files/locate.ts';
import type { FileTree } from '../../files/tree.ts';
import { atPath, nameAt, pushFailure, pushFileResult } from '../file-calls.ts';
import { expectType, type HostFunction, LuaError, type LuaStack, pushText, setField, TYPE } from '../stack.ts';

const BLOCK_BYTES = 4096;
const SECTOR_BYTES = 512;
const STEPS_PER_NAME = 16;
const MODES = { file: 'file', folder: 'directory', link: 'link', device: 'char device' } as const;

function attributesOf({ type, inode, mode, contents, target, nameBlocks, accessedSeconds, modifiedSeconds }: Entry) {
  const size = target === null ? (contents?.size ?? BLOCK_BYTES) : Buffer.byteLength(target);
  return new Map(
    Object.entries({
      mode: MODES[type],
      dev: 1,
      ino: inode,
      nlink: nameBlocks.length,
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
      ...(target !== null && { target }),
    }),
  );
}

function pushAttribute(stack: LuaStack, value: string | number): void {
  if (typeof value === 'string') pushText(stack, value);
  else stack.pushInteger(value);
}

function attributes(caller: string, lastLink: LastLink): HostFunction {
  return (stack, job) => {
    const name = nameAt(stack, caller, 1);
    const entry = atPath(name, (path) => job.files.find(path, lastLink));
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
  attributes: attributes('attributes', 'follow'),
  symlinkattributes: attributes('symlinkattributes', 'stop'),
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

  link(stack, job) {
    const [target, name] = [nameAt(stack, 'link', 1), nameAt(stack, 'link', 2)];
    const link = stack.top() >= 3 && stack.toBoolean(3) ? 'makeLink' : 'addName';
    const errno = atPath(target, (from) => atPath(name, (path) => job.files[link](from, path)));
    return pushFileResult(stack, errno);
  },

  touch(stack, job) {
    const name = nameAt(stack, 'touch', 1);
    const accessedSeconds = secondsAt(stack, 2, stack.top() === 1 ? job.nowSeconds() : 0);
    const modifiedSeconds = secondsAt(stack, 3, accessedSeconds);
    const errno = atPath(name, (path) => job.files.changeTimes(path, accessedSeconds, modifiedSeconds));
    return pushFileResult(stack, errno);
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
