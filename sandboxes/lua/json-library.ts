// The functions of the `json` table. `json.null` is the interpreter's to add.
import type { Job } from '../runtime/job.ts';
import { JsonSyntaxError } from '../runtime/json-reader.ts';
import { pushJson } from './from-json.ts';
import { expectType, type HostFunction, LuaError, TYPE } from './stack.ts';
import { MAX_JSON_DEPTH, toJson } from './to-json.ts';

const SLICE_BYTES = 2 ** 18;

/** In slices, between which the job can be stopped. */
function copyOf(bytes: Uint8Array, job: Job): Buffer {
  const copy = Buffer.allocUnsafe(bytes.length);
  for (let start = 0; start < bytes.length; start += SLICE_BYTES) {
    if (start > 0) job.poll();
    copy.set(bytes.subarray(start, start + SLICE_BYTES), start);
  }
  return copy;
}

export const JSON_LIBRARY: Readonly<Record<string, HostFunction>> = {
  encode(stack, job) {
    if (stack.top() === 0) throw new LuaError("bad argument #1 to 'encode' (value expected)");
    stack.setTop(1);
    // The text is made on the host, so it is stopped as soon as it could never fit the script's memory.
    const bound = { maxBytes: job.heap.limitBytes, exceeded: (bytes: number) => job.outOfMemory(bytes) };
    const text = toJson(stack, job, 1, 'value', bound);
    stack.pushBytes(text, 0, text.length);
    return 1;
  },

  decode(stack, job) {
    expectType(stack, 'decode', 1, TYPE.string);
    try {
      pushJson(stack, job, copyOf(stack.toBytes(1), job), MAX_JSON_DEPTH);
    } catch (thrown) {
      throw thrown instanceof JsonSyntaxError ? new LuaError(`invalid JSON: ${thrown.message}`) : thrown;
    }
    return 1;
  },

  array(stack) {
    stack.setTop(1);
    if (stack.type(1) === TYPE.nil) stack.pushTable();
    else expectType(stack, 'array', 1, TYPE.table);
    stack.markAsArray(-1);
    return 1;
  },
};
