// Checks a JSON body in one pass that builds nothing, and cuts out each `input` as text.
//
// `JSON.parse` alone will not do. It rounds 64-bit integers, has no bound on depth, and spends a third of a second on
// 8 MiB of empty arrays that the service would only write out again.
import { MAX_INPUT_DEPTH } from '../../sandboxes/types.ts';
import { Problem, quote } from './problem.ts';
import { repeatWarning } from './validate.ts';

/** Outside inputs. The largest valid request, a full batch with arguments, may come close to the first. */
export const MAX_VALUES = 100_000;
const MAX_DEPTH = 8;
const COPY_INPUTS_FROM_CHARS = 512;

export interface JsonBody {
  /** The document, with each `input` replaced by its index in `inputs`. */
  value: unknown;
  inputs: string[];
  /** Left out if there are none. */
  warnings?: string[];
}

/** Where a value stands. Only the body and the items of its `runs` can have an `input`. */
type Place = 'body' | 'runs' | 'run' | 'other' | 'input';

const code = (character: string): number => character.charCodeAt(0);
const [QUOTE, BACKSLASH, COMMA, COLON, SPACE] = [code('"'), code('\\'), code(','), code(':'), code(' ')];
const [TAB, LINE_FEED, RETURN] = [code('\t'), code('\n'), code('\r')];
const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = [code('{'), code('}'), code('['), code(']')];
const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;

class Scanner {
  readonly inputs: string[] = [];
  /** The paths of names that an object has had before. Each container adds its step on the way out. */
  readonly repeated: PropertyKey[][] = [];
  readonly #text: string;
  readonly #inputName: string;
  #at = 0;
  #values = 0;
  /** The text up to `#keptTo`, with its inputs replaced. */
  #kept = '';
  #keptTo = 0;

  constructor(text: string, inputName: string) {
    this.#text = text;
    this.#inputName = inputName;
  }

  /** The text without its inputs. */
  scan(): string {
    this.#value('body', 0);
    if (!Number.isNaN(this.#peek())) this.#fail('the end of the body');
    return this.#kept + this.#text.slice(this.#keptTo);
  }

  /** The next character that is not white space; NaN at the end. */
  #peek(): number {
    for (; ; this.#at++) {
      const next = this.#text.charCodeAt(this.#at);
      if (next !== SPACE && next !== LINE_FEED && next !== RETURN && next !== TAB) return next;
    }
  }

  #accept(character: number): boolean {
    const found = this.#peek() === character;
    if (found) this.#at++;
    return found;
  }

  #match(pattern: RegExp, expected: string): void {
    pattern.lastIndex = this.#at;
    if (!pattern.test(this.#text)) this.#fail(expected);
    this.#at = pattern.lastIndex;
  }

  #value(place: Place, depth: number): void {
    if (place !== 'input' && ++this.#values > MAX_VALUES) {
      throw new Problem('invalid_request', `The body has more than ${MAX_VALUES} values outside ${this.#inputName}.`);
    }
    const first = this.#peek();
    if (first === QUOTE) this.#string();
    else if (first === OPEN_OBJECT || first === OPEN_ARRAY) this.#container(first === OPEN_OBJECT, place, depth + 1);
    else this.#match(SCALAR, 'a value');
  }

  #container(isObject: boolean, place: Place, depth: number): void {
    if (place === 'input' && depth > MAX_INPUT_DEPTH) {
      throw new Problem('too_deep', `${this.#inputName} is nested more than ${MAX_INPUT_DEPTH} levels deep.`);
    }
    if (place !== 'input' && depth > MAX_DEPTH) {
      throw new Problem(
        'too_deep',
        `The body is nested more than ${MAX_DEPTH} levels deep outside ${this.#inputName}.`,
      );
    }
    const close = isObject ? CLOSE_OBJECT : CLOSE_ARRAY;
    const itemPlace = place === 'input' ? 'input' : place === 'runs' ? 'run' : 'other';
    this.#at++;
    if (this.#accept(close)) return;
    const names = isObject && place !== 'input' ? new Set<string>() : null;
    let index = 0;
    do {
      const known = this.repeated.length;
      let step: PropertyKey = index++;
      if (isObject) step = this.#member(place, depth, names);
      else this.#value(itemPlace, depth);
      for (let at = known; at < this.repeated.length; at++) this.repeated[at]?.unshift(step);
    } while (this.#accept(COMMA));
    if (!this.#accept(close)) this.#fail(`"," or "${String.fromCharCode(close)}"`);
  }

  /** Gives its name, and adds that to `names`. Inside an input there are neither. */
  #member(place: Place, depth: number, names: Set<string> | null): string {
    if (this.#peek() !== QUOTE) this.#fail('a name in double quotes');
    const start = this.#at;
    this.#string();
    const name = place === 'input' ? '' : this.#nameFrom(start);
    if (names !== null && names.size === names.add(name).size) this.repeated.push([]);
    if (!this.#accept(COLON)) this.#fail('":"');
    if (place === 'input') this.#value('input', depth);
    else if (name === this.#inputName && (place === 'body' || place === 'run')) this.#input();
    else this.#value(name === 'runs' && place === 'body' ? 'runs' : 'other', depth);
    return name;
  }

  #nameFrom(start: number): string {
    const written = this.#text.slice(start + 1, this.#at - 1);
    return written.includes('\\') ? JSON.parse(`"${written}"`) : written;
  }

  #input(): void {
    this.#peek();
    const start = this.#at;
    this.#value('input', 0);
    this.#kept += this.#text.slice(this.#keptTo, start) + this.inputs.length;
    this.#keptTo = this.#at;
    // A copy, since a slice would keep the whole body in memory while the job is queued.
    const input = this.#text.slice(start, this.#at);
    this.inputs.push(this.#text.length < COPY_INPUTS_FROM_CHARS ? input : Buffer.from(input).toString());
  }

  #string(): void {
    const text = this.#text;
    for (let at = this.#at + 1; ; ) {
      const next = text.charCodeAt(at);
      if (next >= SPACE && next !== QUOTE && next !== BACKSLASH) {
        at++;
        continue;
      }
      this.#at = at;
      if (next === QUOTE) break;
      if (next !== BACKSLASH) this.#fail('a closing quote (write a line break in a string as \\n, and a tab as \\t)');
      this.#match(ESCAPE, 'an escape such as \\n, \\\\ or \\u00e9');
      at = this.#at;
    }
    this.#at++;
  }

  #fail(expected: string): never {
    const at = this.#at;
    const found = at < this.#text.length ? quote(this.#text.slice(at, at + 12)) : 'the end';
    const detail = `The body is not valid JSON: expected ${expected} at character ${at + 1}, and found ${found}.`;
    throw new Problem('invalid_json', detail);
  }
}

/** `inputName` is the field that is cut out. */
export function scanJson(text: string, inputName = 'input'): JsonBody {
  const scanner = new Scanner(text, inputName);
  const body = { value: JSON.parse(scanner.scan()), inputs: scanner.inputs };
  return scanner.repeated.length === 0 ? body : { ...body, warnings: [repeatWarning(scanner.repeated)] };
}
