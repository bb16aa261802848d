import { isUtf8 } from 'node:buffer';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeSource } from '../../sandboxes/runtime/source.ts';

const FUZZ = { seed: 16, numRuns: 1000 };
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const utf32 = (text: string) => Buffer.from(Uint32Array.from([...text], (one) => one.codePointAt(0) ?? 0).buffer);
const ENCODINGS = [
  (text: string) => Buffer.from(text),
  utf16,
  (text: string) => utf16(text).swap16(),
  utf32,
  (text: string) => utf32(text).swap32(),
];

test('any text in any Unicode encoding, with or without a mark, decodes to itself', () => {
  const script = fc.string({ unit: 'grapheme' }).map((text) => `x = ${text}`);
  const property = fc.property(
    script,
    fc.constantFrom(...ENCODINGS),
    fc.constantFrom('', '\ufeff'),
    (text, encode, mark) => {
      expect(decodeSource('f', encode(mark + text), 'unchanged')).toEqual({ bytes: Buffer.from(text), warning: null });
    },
  );
  fc.assert(property, FUZZ);
});

test('any bytes give UTF-8 as Windows-1252, and are not changed where they lie', () => {
  const start = fc.constantFrom([], [0xff, 0xfe], [0xfe, 0xff], [0xff, 0xfe, 0, 0], [0xef, 0xbb, 0xbf]);
  const property = fc.property(start, fc.uint8Array(), (start, rest) => {
    const source = Uint8Array.from([...start, ...rest]);
    expect(isUtf8(decodeSource('f', source, 'windows-1252').bytes)).toBe(true);
    expect([...source]).toEqual([...start, ...rest]);
  });
  fc.assert(property, FUZZ);
});

test('bytes that are not UTF-8 come with their first line, however lines end', () => {
  const source = Buffer.from('a\r\nb\rc\n\x80 \x93\xe9', 'latin1');
  const warning = expect.stringContaining('f is not UTF-8, first on line 4');
  expect(decodeSource('f', source, 'unchanged')).toEqual({ bytes: source, warning });
  expect(decodeSource('f', source, 'windows-1252')).toEqual({ bytes: Buffer.from('a\r\nb\rc\n€ “é'), warning });
});

test('UTF-16 that was cut is told of', () => {
  expect(decodeSource('f', utf16('\ufeffabc').subarray(0, -1), 'unchanged').warning).toContain('damaged UTF-16LE');
});
