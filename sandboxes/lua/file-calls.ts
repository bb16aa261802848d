// The arguments and results of functions that reach the job's files, as Lua's own have them on Linux.
import { ERRNO, type Errno, isErrno } from '../files/errno.ts';
import type { OpenMode } from '../files/handle.ts';
import { decodePath, type FileTree, MAX_PATH_BYTES, TEMPORARY_FOLDER } from '../files/tree.ts';
import { expectType, type LuaStack, pushText, TYPE } from './stack.ts';

/** A copy of a string or number argument as C reads it, up to a zero byte. No more than `maxBytes` of it. */
export function nameAt(stack: LuaStack, caller: string, index: number, maxBytes = MAX_PATH_BYTES + 1): Buffer {
  if (stack.type(index) === TYPE.number) return Buffer.from(String(stack.toInteger(index) ?? stack.toNumber(index)));
  expectType(stack, caller, index, TYPE.string);
  const bytes = stack.toBytes(index).subarray(0, maxBytes);
  const end = bytes.indexOf(0);
  return Buffer.from(end < 0 ? bytes : bytes.subarray(0, end));
}

/** What `act` answers, unless no file could have that name. */
export function atPath<Answer>(name: Uint8Array, act: (path: string) => Answer): Answer | Errno {
  const decoded = decodePath(name);
  return isErrno(decoded) ? decoded : act(decoded.path);
}

/** As `fopen`, for a mode that has been checked. With no path it is `tmpfile`: a file that has no name. */
export function openFile(files: FileTree, path: string | null, letters: string): number | Errno {
  if (path === null) {
    const made = files.makeTemporary(`${TEMPORARY_FOLDER}/tmpf`);
    if (isErrno(made)) return made;
    const descriptor = openFile(files, made.path, letters);
    files.remove(made.path, 'file');
    return descriptor;
  }
  const [letter, isUpdate] = [letters[0], letters[1] === '+'];
  const mode: OpenMode =
    letter === 'r'
      ? { read: true, write: isUpdate }
      : { read: isUpdate, write: true, create: true, append: letter === 'a', truncate: letter === 'w' };
  const descriptor = files.open(path, mode);
  const handle = isErrno(descriptor) ? descriptor : files.handle(descriptor);
  // As in glibc, where `seek` then tells the file's size.
  if (!isErrno(handle) && mode.append && !mode.read) handle.seek(0, 'end');
  return descriptor;
}

/** Pushes nil, the parts of a message followed by the error's words, and its number. */
export function pushFailure(stack: LuaStack, errno: Errno, ...parts: (string | Uint8Array)[]): number {
  const { message, number } = ERRNO[errno];
  const text = Buffer.concat([...parts, message].map((part) => Buffer.from(part)));
  stack.pushNil();
  stack.pushBytes(text, 0, text.length);
  stack.pushInteger(number);
  return 3;
}

/** As `luaL_fileresult`: true, or a failure. */
export function pushFileResult(stack: LuaStack, errno: Errno | null, name?: Uint8Array): number {
  if (errno !== null) return name === undefined ? pushFailure(stack, errno) : pushFailure(stack, errno, name, ': ');
  stack.pushBoolean(true);
  return 1;
}

/** What a command gives when there is no shell to run it. */
export function pushNoShell(stack: LuaStack): number {
  stack.pushNil();
  pushText(stack, 'exit');
  stack.pushInteger(127);
  return 3;
}
