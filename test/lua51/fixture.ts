import type { Heap } from '../../sandboxes/allocator/heap.ts';
import { MAX_LIMIT_BYTES } from '../../sandboxes/allocator/types.ts';
import { KIND } from '../../sandboxes/lua/kinds.ts';
import { LuaInterpreter } from '../../sandboxes/lua-wasm/interpreter.ts';
import { lua51 } from '../../sandboxes/lua51/index.ts';
import { LUA_51 } from '../../sandboxes/lua51/version.ts';
import { createSandbox } from '../../sandboxes/runtime/sandbox.ts';
import { asText, type Run, scriptOf, UNSUPERVISED } from '../helpers/sandbox.ts';

const assets = await lua51.load();

function boot(prepare: (heap: Heap) => void): Run {
  const interpreter = new LuaInterpreter(assets, LUA_51);
  prepare(interpreter.heap);
  const sandbox = createSandbox(interpreter, lua51);
  return (source, options) => asText(sandbox.run(scriptOf(lua51, source, options), UNSUPERVISED));
}

export const run = boot(() => {});

/** Each of Lua's requests for memory is refused once, so there is an emergency collection at every allocation. */
export const runInEmergency = boot((heap) => {
  const [allocate, resize] = [heap.allocate.bind(heap), heap.resize.bind(heap)];
  let isRetry = false;
  const refuses = (): boolean => {
    isRetry = !isRetry && heap.limitBytes < MAX_LIMIT_BYTES;
    return isRetry;
  };
  // The table of strings does not ask twice, and a stream runs finalizers in between.
  const isExempt = (kind: number): boolean => kind === KIND.stringtable || kind === KIND.file;
  heap.allocate = (size, kind) => (!isExempt(kind) && refuses() ? heap.refuse(size, false) : allocate(size, kind));
  heap.resize = (address, size) =>
    size > heap.sizeOf(address) && refuses() ? heap.refuse(size, false) : resize(address, size);
});
