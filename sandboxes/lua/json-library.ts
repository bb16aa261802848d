// The functions of the `json` table. `json.null` is the interpreter's to add.
import { JsonSyntaxError } from '../runtime/json-reader.ts';
import { copyOfText, pushJson } from './from-json.ts';
import { memoryBound } from './json-encoder.ts';
import { expectType, type HostFunction, LuaError, TYPE } from './stack.ts';
import { MAX_JSON_DEPTH, toJson } from './to-json.ts';

export const JSON_LIBRARY: Readonly<Record<string, HostFunction>> = {
  encode(stack, job) {
    if (stack.top() === 0) throw new LuaError("bad argument #1 to 'encode' (value expected)");
    stack.setTop(1);
    const text = toJson(stack, job, 1, 'value', memoryBound(job));
    stack.pushBytes(text, 0, text.length);
    return 1;
  },

  decode(stack, job) {
    expectType(stack, 'decode', 1, TYPE.string);
    try {
      pushJson(stack, job, copyOfText(stack.toBytes(1), job), MAX_JSON_DEPTH);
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
