import fc from 'fast-check';
import { expect, test } from 'vitest';
import { asSourced, fromTclText, toTclText } from '../../sandboxes/tcl86/text.ts';
import { resultOf } from './run.ts';

const SEEDED = { seed: 86, numRuns: 200 };
const anyText = fc.string({
  unit: fc.oneof(fc.string({ unit: 'binary', maxLength: 1 }), fc.constantFrom(...'\0{}\\ "$#')),
});

test("text survives Tcl's form of UTF-8, which has no zero byte", () => {
  const property = fc.property(anyText, (text) => {
    const inTcl = toTclText(Buffer.from(text));
    expect(inTcl).not.toContain(0);
    expect(fromTclText(inTcl)).toBe(text);
  });
  fc.assert(property, SEEDED);
});

test('any bytes from the interpreter become text with no half of a surrogate pair', () => {
  const awkward = fc.array(fc.constantFrom(0xed, 0xa0, 0xb0, 0x80, 0xc0, 0xbf, 0xf0, 0x41));
  fc.assert(
    fc.property(awkward, (bytes) => !/\p{Cs}/u.test(fromTclText(Uint8Array.from(bytes)))),
    SEEDED,
  );
});

test('every kind of line end becomes one LF', () => {
  const property = fc.property(fc.string({ unit: fc.constantFrom('\r', '\n', 'é') }), (text) => {
    expect(Buffer.from(asSourced(Buffer.from(text))).toString()).toBe(text.replace(/\r\n?/g, '\n'));
  });
  fc.assert(property, SEEDED);
});

test('any key and string of the input are found again, even after the input has been text', () => {
  const property = fc.property(anyText, anyText, (key, value) => {
    const options = { inputJson: JSON.stringify({ [key]: [value] }), args: [key] };
    expect(resultOf('lindex [dict get "$input " [lindex $argv 0]] 0', options)).toBe(value);
  });
  fc.assert(property, SEEDED);
});
