// Lua values to JSON text that reads back the same: for results and `json.encode`.
import type { Job } from '../runtime/job.ts';
import { type EncodingBound, JsonEncoder } from './json-encoder.ts';
import { LuaError, type LuaStack, TYPE, toText, typeName } from './stack.ts';

export const MAX_JSON_DEPTH = 512;
const MAX_SHOWN_KEY_BYTES = 40;
const MAX_SHOWN_PATH_STEPS = 16;

/** A value that JSON has no form for. `path` is filled in on the way out. */
class Unencodable {
  readonly problem: string;
  readonly path: string[] = [];

  constructor(problem: string) {
    this.problem = problem;
  }
}

class ExactEncoder extends JsonEncoder {
  private readonly ancestors = new Set<unknown>();
  /** The keys so far of the innermost object that a number could have given, since 1 and "1" would be one key. */
  private numerals: Set<string> | null = null;

  /** The values from `first` to the top, as an array. */
  several(first: number): void {
    const last = this.stack.top();
    this.text.push(0x5b);
    for (let index = first; index <= last; index++) {
      if (index > first) this.text.push(0x2c);
      this.element(index, index - first + 1);
    }
    this.text.push(0x5d);
  }

  protected numeral(index: number): string {
    const integer = this.stack.toInteger(index);
    if (integer !== null) return String(integer);
    const float = this.stack.toNumber(index);
    if (!Number.isFinite(float)) throw new Unencodable(Number.isNaN(float) ? 'is NaN' : 'is infinity');
    const text = Object.is(float, -0) ? '-0' : String(float);
    // A float stays one when it is read back.
    return Number.isInteger(float) && !text.includes('e') ? `${text}.0` : text;
  }

  protected table(index: number): void {
    const { stack, ancestors } = this;
    const identity = stack.identity(index);
    if (ancestors.has(identity)) throw new Unencodable('is a cycle: it is a table that contains itself');
    if (ancestors.size === MAX_JSON_DEPTH || !stack.reserve(3)) {
      throw new Unencodable(`is nested more than ${MAX_JSON_DEPTH} levels deep`);
    }
    ancestors.add(identity);
    const keys = this.countPositions(index);
    if (keys !== null && keys.count === keys.largest && (keys.count > 0 || stack.isMarkedAsArray(index))) {
      this.sequence(index, keys.count);
    } else {
      const outer = this.numerals;
      this.numerals = null;
      this.members(index);
      this.numerals = outer;
    }
    ancestors.delete(identity);
  }

  protected unsupported(type: number): void {
    throw new Unencodable(`is a ${typeName(type)}`);
  }

  protected override element(index: number, position: number): void {
    try {
      this.value(index);
    } catch (thrown) {
      if (thrown instanceof Unencodable) thrown.path.unshift(`[${position}]`);
      throw thrown;
    }
  }

  protected override memberValue(index: number): void {
    try {
      this.value(index + 1);
    } catch (thrown) {
      if (thrown instanceof Unencodable) thrown.path.unshift(this.pathStep(index));
      throw thrown;
    }
  }

  protected key(index: number): void {
    const { stack } = this;
    const type = stack.type(index);
    let numeral: string;
    if (type === TYPE.string) {
      const bytes = stack.toBytes(index);
      this.string(bytes);
      const first = bytes[0] ?? 0;
      if (first < 0x2d || first > 0x39 || bytes.length > MAX_SHOWN_KEY_BYTES) return;
      numeral = toText(stack, index, MAX_SHOWN_KEY_BYTES);
    } else if (type === TYPE.number && Number.isFinite(stack.toNumber(index))) {
      numeral = this.numeral(index);
      this.text.appendAscii(`"${numeral}"`);
    } else {
      throw new Unencodable(`has a key that is ${type === TYPE.number ? 'infinity' : `a ${typeName(type)}`}`);
    }
    this.numerals ??= new Set();
    if (this.numerals.has(numeral)) throw new Unencodable(`has both ${numeral} and "${numeral}" as keys`);
    this.numerals.add(numeral);
  }

  private pathStep(key: number): string {
    if (this.stack.type(key) === TYPE.number) return `[${this.numeral(key)}]`;
    const name = toText(this.stack, key, MAX_SHOWN_KEY_BYTES);
    return /^[A-Za-z_]\w*$/.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`;
  }
}

/** The bytes of strings pass unchanged. A value that cannot be encoded throws a `LuaError` that names its path from `root`. */
function encode(encoder: ExactEncoder, root: string, write: () => void): Buffer {
  try {
    write();
  } catch (thrown) {
    if (!(thrown instanceof Unencodable)) throw thrown;
    const { path, problem } = thrown;
    const shown = path.length > MAX_SHOWN_PATH_STEPS ? [...path.slice(0, 8), '…', ...path.slice(-8)] : path;
    throw new LuaError(`cannot convert to JSON: ${root}${shown.join('')} ${problem}`);
  }
  return encoder.finish();
}

/** The values from `first` to the top: one as itself, several as an array. */
export function toJson(stack: LuaStack, job: Job, first: number, root: string, bound: EncodingBound): Buffer {
  const encoder = new ExactEncoder(stack, job, bound);
  return encode(encoder, root, () => (stack.top() === first ? encoder.value(first) : encoder.several(first)));
}

/** The values from `first` to the top as an array, however few. */
export function argumentsToJson(stack: LuaStack, job: Job, first: number, bound: EncodingBound): Buffer {
  const encoder = new ExactEncoder(stack, job, bound);
  return encode(encoder, 'arguments', () => encoder.several(first));
}
