// The host's functions of `os`, with the results that they have in 5.1.
import { atPath, nameAt, pushFileResult } from '../lua/file-calls.ts';
import { OS_LIBRARY } from '../lua/os-library.ts';
import { TYPE } from '../lua/stack.ts';
import type { Library } from '../lua-wasm/host-functions.ts';

/** What C's `system` gives when it cannot run the shell: a wait status, whose exit code is 127. */
const NO_SHELL_STATUS = 127 << 8;

export const OS_LIBRARY_51: Library = {
  ...OS_LIBRARY,

  rename(stack, job) {
    const [from, to] = [nameAt(stack, 'rename', 1), nameAt(stack, 'rename', 2)];
    const errno = atPath(from, (fromPath) => atPath(to, (toPath) => job.files.rename(fromPath, toPath)));
    return pushFileResult(stack, errno, from);
  },

  execute(stack) {
    const hasCommand = stack.type(1) > TYPE.nil;
    if (hasCommand) nameAt(stack, 'execute', 1);
    stack.pushInteger(hasCommand ? NO_SHELL_STATUS : 0);
    return 1;
  },
};
