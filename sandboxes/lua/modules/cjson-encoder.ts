// Lua values as lua-cjson writes them.
import type { Job } from '../../runtime/job.ts';
import { type Escapes, JsonEncoder, memoryBound, REQUIRED_ESCAPES } from '../json-encoder.ts';
import { sprintf } from '../numerals.ts';
import { LuaError, type LuaStack, TYPE, typeName } from '../stack.ts';

const STEPS_PER_FLOAT = 64;
const STEPS_PER_ARRAY = 16;
const ESCAPES: Escapes = Object.assign([...REQUIRED_ESCAPES], { 127: '\\u007f' });
const ESCAPES_WITH_SLASH: Escapes = Object.assign([...ESCAPES], { 47: '\\/' });

export interface EncodeSettings {
  maxDepth: number;
  precision: number;
  invalidNumbers: 'refused' | 'written' | 'null';
  convertsSparse: boolean;
  sparseRatio: number;
  sparseSafe: number;
  emptyIsObject: boolean;
  escapesSlash: boolean;
  skipsUnsupported: boolean;
  indent: Uint8Array | null;
}

const refusal = (type: number, reason: string): LuaError =>
  new LuaError(`Cannot serialise ${typeName(type)}: ${reason}`);

export class CjsonEncoder extends JsonEncoder {
  private readonly settings: EncodeSettings;
  private readonly arrays: number;
  /** Where each table that `arrays` lists is in it. */
  private readonly listed = new Map<unknown, number>();

  /**
   * `arrays` is the index of nil, or of a list with three entries for each table that its metatable makes an array: the
   * table, its length, and a table of its elements.
   */
  constructor(stack: LuaStack, job: Job, settings: EncodeSettings, arrays: number) {
    super(stack, job, memoryBound(job));
    this.settings = settings;
    this.arrays = arrays;
    this.escapes = settings.escapesSlash ? ESCAPES_WITH_SLASH : ESCAPES;
    this.indent = settings.indent;
    for (let position = 1, isMore = stack.type(arrays) === TYPE.table; isMore; position += 3) {
      job.charge(STEPS_PER_ARRAY);
      stack.rawGetIndex(arrays, position);
      isMore = stack.type(-1) === TYPE.table;
      if (isMore) this.listed.set(stack.identity(-1), position);
      stack.setTop(-2);
    }
  }

  protected numeral(index: number): string {
    const integer = this.stack.toInteger(index);
    const { invalidNumbers, precision } = this.settings;
    // Where every number is a float, a whole one has no more digits than any other, and 0 may have a sign.
    const isPlain = !this.stack.hasOnlyFloats || (integer !== 0 && Math.abs(Number(integer)) < 10 ** precision);
    if (integer !== null && isPlain) return String(integer);
    const float = this.stack.toNumber(index);
    this.job.charge(STEPS_PER_FLOAT);
    if (Number.isFinite(float)) return sprintf(`%.${precision}g`, float);
    if (invalidNumbers === 'refused') throw refusal(TYPE.number, 'must not be NaN or Infinity');
    return invalidNumbers === 'null' ? 'null' : String(float);
  }

  protected table(index: number): void {
    const { stack } = this;
    if (this.depth >= this.settings.maxDepth || !stack.reserve(5)) {
      throw new LuaError(`Cannot serialise, excessive nesting (${this.depth + 1})`);
    }
    const position = this.listed.size === 0 ? undefined : this.listed.get(stack.identity(index));
    if (position === undefined) {
      const length = this.arrayLength(index);
      if (length === null) this.members(index);
      else this.sequence(index, length);
      return;
    }
    stack.rawGetIndex(this.arrays, position + 1);
    stack.rawGetIndex(this.arrays, position + 2);
    if (stack.type(-2) !== TYPE.number || stack.type(-1) !== TYPE.table) throw refusal(TYPE.table, 'it has no length');
    this.sequence(stack.top(), stack.toNumber(-2));
    stack.setTop(-3);
  }

  protected key(index: number): void {
    const type = this.stack.type(index);
    if (type === TYPE.string) this.string(this.stack.toBytes(index));
    else if (type === TYPE.number) this.text.appendAscii(`"${this.numeral(index)}"`);
    else throw refusal(type, 'table key must be a number or string');
  }

  protected unsupported(type: number): void {
    if (!this.settings.skipsUnsupported) throw refusal(type, 'type not supported');
  }

  protected override isLeftOut(index: number): boolean {
    return this.settings.skipsUnsupported && this.stack.type(index) > TYPE.table;
  }

  /** Null for an object. */
  private arrayLength(index: number): number | null {
    const { convertsSparse, sparseRatio, sparseSafe, emptyIsObject } = this.settings;
    const keys = this.countPositions(index);
    if (keys === null || (keys.count === 0 && emptyIsObject)) return null;
    if (sparseRatio === 0 || keys.largest <= Math.max(keys.count * sparseRatio, sparseSafe)) return keys.largest;
    if (convertsSparse) return null;
    throw refusal(TYPE.table, 'excessively sparse array');
  }
}
