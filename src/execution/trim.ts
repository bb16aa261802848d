// Gives freed memory back to the system. glibc keeps any that lies below a block still in use, which after a large Lua 5.3
// job or a large output is hundreds of megabytes, and Node has no call for it. Other C libraries need no help.

import { messageOf } from '../model/problem.ts';
import { MIB } from '../model/size.ts';
import type { Log } from '../support/log.ts';

const LOOK_EVERY_MS = 5000;
const WORTH_TRIMMING_BYTES = 64 * MIB;

/** koffi is optional, and is loaded only by a service that has grown. The call runs off the event loop. */
async function loadTrim(): Promise<() => Promise<unknown>> {
  const { default: koffi } = await import('koffi');
  const mallocTrim = koffi.load('libc.so.6').func('int malloc_trim(size_t pad)');
  return () => new Promise((resolve) => mallocTrim.async(0, resolve));
}

/** Trims whenever the process is much larger than it once was. */
export function trimWhenGrown(log: Log): NodeJS.Timeout {
  let leastBytes = process.memoryUsage.rss();
  let trim: ReturnType<typeof loadTrim> | undefined;
  const timer = setInterval(async () => {
    const bytes = process.memoryUsage.rss();
    leastBytes = Math.min(leastBytes, bytes);
    if (process.platform !== 'linux' || bytes < leastBytes + WORTH_TRIMMING_BYTES) return;
    try {
      trim ??= loadTrim();
      await (await trim)();
    } catch (error) {
      clearInterval(timer);
      log.debug({ reason: messageOf(error) }, 'malloc_trim is not available');
    }
  }, LOOK_EVERY_MS);
  return timer.unref();
}
