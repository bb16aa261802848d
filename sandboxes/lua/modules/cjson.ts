// The host's half of `cjson`. The settings live in Lua and come with each call, where a script can tamper with them,
// so none is trusted. A value or text that is refused gives nil and a message, for cjson.lua to raise or return.
import { JsonSyntaxError } from '../../runtime/json-reader.ts';
import { copyOfText, polling, ValueBuilder } from '../from-json.ts';
import { JSON_LIBRARY } from '../json-library.ts';
import { expectType, type HostFunction, LuaError, type LuaStack, pushText, TYPE } from '../stack.ts';
import { CjsonEncoder, type EncodeSettings } from './cjson-encoder.ts';
import { CjsonReader } from './cjson-reader.ts';

/** Whatever the settings say: each level takes some of the host's stack. */
const MAX_DEPTH = 1200;
const MAX_PRECISION = 16;
/** Making a JavaScript error takes microseconds. */
const STEPS_PER_REFUSAL = 1024;

function countAt(stack: LuaStack, index: number, max = Number.MAX_SAFE_INTEGER): number {
  expectType(stack, 'cjson', index, TYPE.number);
  return Math.min(max, Math.max(0, Math.trunc(stack.toNumber(index)) || 0));
}

function invalidNumbersAt(stack: LuaStack, index: number): EncodeSettings['invalidNumbers'] {
  if (stack.type(index) === TYPE.string) return 'null';
  return stack.toBoolean(index) ? 'written' : 'refused';
}

function refusing(convert: HostFunction): HostFunction {
  return (stack, job) => {
    try {
      return convert(stack, job);
    } catch (thrown) {
      if (!(thrown instanceof LuaError || thrown instanceof JsonSyntaxError)) throw thrown;
      job.charge(STEPS_PER_REFUSAL);
      stack.setTop(0);
      stack.pushNil();
      pushText(stack, thrown.message);
      return 2;
    }
  };
}

export const CJSON_FUNCTIONS: Readonly<Record<string, HostFunction>> = {
  /** Its arguments are the value, the list of arrays, and the settings. */
  encode: refusing((stack, job) => {
    expectType(stack, 'cjson', 12, TYPE.string);
    const indent = stack.toBytes(12);
    job.charge(indent.length >>> 4);
    const settings: EncodeSettings = {
      maxDepth: countAt(stack, 3, MAX_DEPTH),
      precision: countAt(stack, 4, MAX_PRECISION),
      invalidNumbers: invalidNumbersAt(stack, 5),
      convertsSparse: stack.toBoolean(6),
      sparseRatio: countAt(stack, 7),
      sparseSafe: countAt(stack, 8),
      emptyIsObject: stack.toBoolean(9),
      escapesSlash: stack.toBoolean(10),
      skipsUnsupported: stack.toBoolean(11),
      indent: indent.length === 0 ? null : copyOfText(indent, job),
    };
    const encoder = new CjsonEncoder(stack, job, settings, 2);
    encoder.value(1);
    const text = encoder.finish();
    stack.pushBytes(text, 0, text.length);
    return 1;
  }),

  decode: refusing((stack, job) => {
    expectType(stack, 'decode', 1, TYPE.string);
    const text = copyOfText(stack.toBytes(1), job);
    const settings = {
      maxDepth: countAt(stack, 2, MAX_DEPTH),
      allowsInvalidNumbers: stack.toBoolean(3),
      allowsComments: stack.toBoolean(4),
    };
    job.charge(text.length >>> 2);
    new CjsonReader(text, settings, new ValueBuilder(stack, job), polling(job)).document();
    return 1;
  }),

  /** `json.null` and the greatest depth. */
  constants(stack) {
    stack.pushJsonNull();
    stack.pushInteger(MAX_DEPTH);
    return 2;
  },

  array: JSON_LIBRARY.array as HostFunction,

  isArray(stack) {
    stack.pushBoolean(stack.type(1) === TYPE.table && stack.isMarkedAsArray(1));
    return 1;
  },
};
