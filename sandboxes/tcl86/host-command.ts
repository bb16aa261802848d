// The `host` command: the caller's functions. glue/host.c has checked its arguments.
import type { Layout } from '../allocator/layout.ts';
import { ByteBuilder } from '../runtime/byte-builder.ts';
import type { Job } from '../runtime/job.ts';
import type { HostAnswer } from '../types.ts';
import { bytesAt } from '../wasm/bytes.ts';
import type { Offsets } from './offsets.ts';
import { fromTclText, utf8OfTclText } from './text.ts';

/** Enough to tell that a name is none of the job's. */
const MAX_NAME_BYTES = 1024;
const SLICE_BYTES = 2 ** 16;
const STEPS_PER_ARGUMENT = 50;

/** The text of each of a command's words, which is good until Tcl runs again. */
export function* textsOfWords(
  layout: Layout,
  { Tcl_Obj }: Offsets,
  words: number,
  count: number,
): Generator<Uint8Array> {
  const wordAt = (address: number): number => layout.words[address >> 2] ?? 0;
  for (let index = 0; index < count; index++) {
    const object = wordAt(words + 4 * index);
    yield bytesAt(layout, wordAt(object + Tcl_Obj.bytes), wordAt(object + Tcl_Obj.length));
  }
}

/** Every argument is a string, as a script's result is. */
export function callFunction(job: Job, words: Generator<Uint8Array>): HostAnswer {
  const name = fromTclText((words.next().value as Uint8Array).subarray(0, MAX_NAME_BYTES));
  return job.hostCalls.call(name, ({ maxBytes, exceeded }) => {
    const json = new ByteBuilder();
    json.appendAscii('[');
    for (const word of words) {
      // No character takes more than twice its bytes in Tcl.
      if (json.length + word.length / 2 > maxBytes) throw exceeded();
      job.charge(STEPS_PER_ARGUMENT);
      json.appendAscii(json.length === 1 ? '"' : ',"');
      const text = utf8OfTclText(word);
      for (let from = 0; from < text.length; from += SLICE_BYTES) {
        // As Latin-1, bytes pass through unchanged, and a slice may end inside a character.
        const quoted = Buffer.from(JSON.stringify(text.toString('latin1', from, from + SLICE_BYTES)), 'latin1');
        json.append(quoted, 1, quoted.length - 1);
        if (json.length > maxBytes) throw exceeded();
        job.charge(quoted.length);
      }
      json.appendAscii('"');
    }
    json.appendAscii(']');
    return json.view();
  });
}
