// The `host` table: the caller's functions. Only a job that names some gets it.
import type { Job } from '../runtime/job.ts';
import { MAX_INPUT_DEPTH } from '../types.ts';
import { pushJson } from './from-json.ts';
import { type HostFunction, type LuaStack, pushText, setField, TYPE, toText } from './stack.ts';
import { argumentsToJson } from './to-json.ts';

/** The script can change an upvalue. */
const MAX_NAME_BYTES = 256;

/** Takes a function's name and its arguments. Gives true and the result, or false and the error to raise as it is. */
export const callCaller: HostFunction = (stack, job) => {
  const name = stack.type(1) === TYPE.string ? toText(stack, 1, MAX_NAME_BYTES) : '?';
  const answer = job.hostCalls.call(name, (bound) => argumentsToJson(stack, job, 2, bound));
  stack.setTop(0);
  stack.pushBoolean('resultJson' in answer);
  if ('error' in answer) {
    pushText(stack, answer.error);
    return 2;
  }
  pushJson(stack, job, answer.resultJson, MAX_INPUT_DEPTH, `the result of host.${name}`);
  if (stack.isJsonNull(2)) {
    stack.setTop(1);
    stack.pushNil();
  }
  return 2;
};

/**
 * Sets `host` in the table on top. One that a setup or an earlier job left is added to, since its code may hold it.
 * `bindName` replaces the name on top with a function that passes it to `callCaller`.
 */
export function setHostTable(stack: LuaStack, job: Job, bindName: () => void): void {
  const { functions } = job.script;
  if (functions.length === 0) return;
  setField(stack, 'host', () => {
    pushText(stack, 'host');
    stack.rawGet(-3);
    if (stack.type(-1) !== TYPE.table) {
      stack.setTop(-2);
      stack.pushTable();
    }
    for (const name of functions) {
      setField(stack, name, () => {
        pushText(stack, name);
        bindName();
      });
    }
  });
}
