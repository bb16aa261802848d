// Makes Tcl values of a caller's text and JSON, in the interpreter's own heap.
import type { Job } from '../runtime/job.ts';
import { readJson } from '../runtime/json-reader.ts';
import { MAX_INPUT_DEPTH } from '../types.ts';

/** Of glue/job.c. A value is the address of a Tcl object, and is used once. */
export interface ValueExports {
  new_text(length: number): number;
  new_list(): number;
  new_dict(): number;
  list_add(list: number, element: number): void;
  dict_add(dict: number, key: number, value: number): void;
}

const STEPS_PER_VALUE = 10;

export class Values {
  private readonly exports: ValueExports;
  private readonly offer: (utf8: Uint8Array) => number;
  private readonly job: Job;

  /** `offer` holds text for the interpreter to take, and answers the length it will have there. */
  constructor(exports: ValueExports, offer: (utf8: Uint8Array) => number, job: Job) {
    this.exports = exports;
    this.offer = offer;
    this.job = job;
  }

  text(text: string | Uint8Array): number {
    this.job.charge(STEPS_PER_VALUE + (text.length >> 2));
    return this.exports.new_text(this.offer(typeof text === 'string' ? Buffer.from(text) : text));
  }

  list(texts: readonly string[]): number {
    const list = this.exports.new_list();
    for (const text of texts) this.exports.list_add(list, this.text(text));
    return list;
  }

  /** Objects are dicts and arrays lists. Numbers, `true`, `false` and `null` are the words they were written as. */
  json(json: Uint8Array): number {
    const { exports } = this;
    const stack: number[] = [];
    const pop = (): number => stack.pop() as number;
    const top = (): number => stack.at(-1) as number;
    const begin = (container: number): void => {
      stack.push(container);
      this.job.charge(STEPS_PER_VALUE);
    };
    readJson(json, MAX_INPUT_DEPTH, {
      null: () => stack.push(this.text('null')),
      boolean: (value) => stack.push(this.text(String(value))),
      number: (text) => stack.push(this.text(text)),
      string: (bytes, start, end) => stack.push(this.text(bytes.subarray(start, end))),
      beginArray: () => begin(exports.new_list()),
      endElement() {
        const element = pop();
        exports.list_add(top(), element);
      },
      endArray() {},
      beginObject: () => begin(exports.new_dict()),
      endMember() {
        const value = pop();
        const key = pop();
        exports.dict_add(top(), key, value);
      },
      endObject() {},
    });
    return pop();
  }
}
