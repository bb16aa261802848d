// The functions of `os` that would reach the host. They have the job's files and environment, and no shell.
import { isUtf8 } from 'node:buffer';
import { isErrno } from '../files/errno.ts';
import { TEMPORARY_FOLDER } from '../files/tree.ts';
import { clock, exit } from './exchange.ts';
import { atPath, nameAt, pushFileResult, pushNoShell } from './file-calls.ts';
import { type HostFunction, LuaError, pushText, TYPE } from './stack.ts';

export const OS_LIBRARY: Readonly<Record<string, HostFunction>> = {
  clock,
  exit,

  getenv(stack, job) {
    const name = nameAt(stack, 'getenv', 1);
    const value = isUtf8(name) ? job.variable(name.toString()) : undefined;
    job.charge((name.length + (value?.length ?? 0)) >>> 4);
    if (value === undefined) stack.pushNil();
    else pushText(stack, value);
    return 1;
  },

  remove(stack, job) {
    const name = nameAt(stack, 'remove', 1);
    const errno = atPath(name, (path) => job.files.remove(path, 'either'));
    return pushFileResult(stack, errno, name);
  },

  rename(stack, job) {
    const [from, to] = [nameAt(stack, 'rename', 1), nameAt(stack, 'rename', 2)];
    const errno = atPath(from, (fromPath) => atPath(to, (toPath) => job.files.rename(fromPath, toPath)));
    return pushFileResult(stack, errno);
  },

  tmpname(stack, job) {
    const made = job.files.makeTemporary(`${TEMPORARY_FOLDER}/lua_`);
    if (isErrno(made)) throw new LuaError('unable to generate a unique filename');
    pushText(stack, made.path);
    return 1;
  },

  execute(stack) {
    if (stack.type(1) <= TYPE.nil) {
      stack.pushBoolean(false);
      return 1;
    }
    nameAt(stack, 'execute', 1);
    return pushNoShell(stack);
  },
};
