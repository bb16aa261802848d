// Tcl does not compile a loop at the top level, and the loop command then allocates a little between rounds. So the
// request that meets the limit is often the loop's own, when it is the body that has filled the memory.
import type { Heap } from '../allocator/heap.ts';
import type { Place } from '../allocator/stop.ts';

/**
 * The line in a top-level loop's body that allocated last, if the script is between that loop's rounds. It has come back
 * from there if, leaving aside its own line's blocks, the newest is from further down the file.
 */
export function lastLineOfLoopBody(heap: Heap): Place | null {
  const [frame, caller] = heap.locator.callStack(2);
  if (frame === undefined || caller !== undefined) return null;
  const { layout } = heap;
  const { file, line } = heap.locator.locate();
  let newest = 0;
  heap.forEachLive((chunk) => {
    const isOwn = layout.file(chunk) === file && layout.line(chunk) === line;
    if (!isOwn && (newest === 0 || layout.serial(chunk) > layout.serial(newest))) newest = chunk;
  });
  if (newest === 0 || layout.file(newest) !== file || layout.line(newest) < line) return null;
  const inBody = { ...frame, line: layout.line(newest) };
  return { file: inBody.file, line: inBody.line, stack: [inBody] };
}
