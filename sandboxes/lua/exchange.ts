// What passes between a request and a Lua script: `arg`, `input` and `...` in, the result or an exit code out.
import { isUtf8 } from 'node:buffer';
import { errorAt } from '../runtime/errors.ts';
import type { Completion } from '../runtime/interpreter.ts';
import type { Job } from '../runtime/job.ts';
import { NO_RESULT } from '../runtime/output.ts';
import { MAX_INPUT_DEPTH } from '../types.ts';
import { pushJson } from './from-json.ts';
import { expectType, type HostFunction, LuaError, type LuaStack, pushText, setField, TYPE } from './stack.ts';
import { toJson } from './to-json.ts';

/** Sets `arg` and `input` in the table on top. An input of `null` is nil, like none: not an earlier job's. */
export function setGlobals(stack: LuaStack, job: Job): void {
  const { name, args, inputJson } = job.script;
  setField(stack, 'arg', () => {
    stack.pushTable();
    for (const [index, text] of [name, ...args].entries()) {
      pushText(stack, text);
      stack.rawSetIndex(-2, index);
    }
  });
  if (inputJson !== null && inputJson.trim() !== 'null') {
    setField(stack, 'input', () => pushJson(stack, job, Buffer.from(inputJson), MAX_INPUT_DEPTH, 'the input'));
  } else if (job.plan?.past) {
    setField(stack, 'input', () => stack.pushNil());
  }
}

/** Pushes the script's `...`, and answers how many that is. */
export function pushArguments(stack: LuaStack, job: Job): number {
  const { args } = job.script;
  if (!stack.reserve(args.length + 1)) throw new RangeError(`${args.length} arguments do not fit a Lua stack`);
  for (const text of args) pushText(stack, text);
  return args.length;
}

/** The end of a script that returned the values from `first` to the top. The locator gives the `return`'s line. */
export function returned(stack: LuaStack, job: Job, first: number): Completion {
  if (stack.top() < first) return { kind: 'returned', result: NO_RESULT };
  const { output } = job;
  try {
    const bound = { maxBytes: output.remainingBytes, exceeded: () => output.exceeded('the result') };
    const text = toJson(stack, job, first, 'result', bound);
    output.charge(text.length, 'the result');
    if (!isUtf8(text))
      job.warn('a string in the result is not UTF-8: its other bytes became U+FFFD. stdout keeps any bytes');
    return { kind: 'returned', result: { json: text } };
  } catch (thrown) {
    if (!(thrown instanceof LuaError)) throw thrown;
    return { kind: 'error', error: errorAt(job, thrown.message) };
  }
}

/** Thrown by `os.exit`, through the interpreter, so that no script catches it. */
export class Exit {
  readonly code: number;
  /** The script asked for finalizers and to-be-closed variables to run. */
  readonly closes: boolean;

  constructor(code: number, closes: boolean) {
    this.code = code;
    this.closes = closes;
  }
}

export const exit: HostFunction = (stack) => {
  stack.setTop(2);
  const type = stack.type(1);
  let code = type === TYPE.boolean && !stack.toBoolean(1) ? 1 : 0;
  if (type !== TYPE.boolean && type !== TYPE.nil) {
    expectType(stack, 'exit', 1, TYPE.number);
    code = stack.toNumber(1);
    if (code !== (code | 0)) throw new LuaError("bad argument #1 to 'exit' (the code must be a 32-bit integer)");
  }
  throw new Exit(code | 0, stack.toBoolean(2));
};

/** `os.clock`. */
export const clock: HostFunction = (stack, job) => {
  stack.pushFloat(Math.round(job.ranMs() * 1000) / 1e6);
  return 1;
};
