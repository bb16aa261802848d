import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JsonSyntaxError, readJson } from '../../sandboxes/runtime/json-reader.ts';

function parse(text: string): unknown {
  const stack = [];
  readJson(Buffer.from(text), 100, {
    null: () => stack.push(null),
    boolean: (value) => stack.push(value),
    number: (numeral) => stack.push(Number(numeral)),
    string: (bytes, start, end) => stack.push(Buffer.from(bytes.subarray(start, end)).toString()),
    beginArray: () => stack.push([]),
    endElement: () => stack.at(-2).push(stack.pop()),
    endArray() {},
    beginObject: () => stack.push([]),
    endMember: () => stack.at(-3).push(stack.splice(-2)),
    endObject: () => stack.push(Object.fromEntries(stack.pop())),
  });
  return stack[0];
}

function attempt(read: () => unknown, failure: new () => Error): unknown {
  try {
    return { value: read() };
  } catch (error) {
    expect(error).toBeInstanceOf(failure);
    return 'refused';
  }
}

test('it accepts and refuses what JSON.parse does', () => {
  const piece = fc.constantFrom(...'[]{}",:\\-+.e0 \n\t\0u'.split(''), '', '\\u00e9', '\\ud83d\\ude00', 'true', '12');
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), piece), { maxLength: 2 });
  const property = fc.property(fc.json({ depthSize: 'small' }), edits, (valid, edits) => {
    let text = valid;
    for (const [pick, removed, added] of edits) {
      const at = pick % (text.length + 1);
      text = text.slice(0, at) + added + text.slice(at + removed);
    }
    // Half a surrogate pair becomes U+FFFD.
    const reference = () =>
      JSON.parse(
        JSON.stringify(JSON.parse(text)).replace(/\\\\|\\ud\w{3}/g, (found) => (found.length === 2 ? found : '\ufffd')),
      );
    expect(attempt(() => JSON.parse(JSON.stringify(parse(text))), JsonSyntaxError)).toEqual(
      attempt(reference, SyntaxError),
    );
  });
  fc.assert(property, { seed: 8259, numRuns: 3000 });
});

test('a refusal names the position', () => {
  expect(() => parse('{"a": [1, x]}')).toThrow("expected a value but found 'x' at position 11");
});
