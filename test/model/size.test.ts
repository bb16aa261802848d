import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatSize, parseSize } from '../../src/model/size.ts';

const SEEDED = { seed: 4096, numRuns: 2000 };

test.each([
  ['0', 0],
  ['4MiB', 4_194_304],
  ['512 kb', 524_288],
  ['1.5G', 1_610_612_736],
  [' 100 bytes ', 100],
  ['0.1k', 102],
])('%j is %d bytes', (text, bytes) => {
  expect(parseSize(text)).toBe(bytes);
});

test.each(['', 'MiB', '-1', '1e6', '0x10', '1.5', '1,5 MB', '4 MiBs', '4\nMiB', '٤', '9999999999 TiB', 'Infinity'])(
  '%j is no size',
  (text) => {
    expect(parseSize(text)).toBeNull();
  },
);

test('any spelling of a unit means its power of 1,024', () => {
  const unit = fc.constantFrom('k', 'm', 'g', 't');
  const suffix = fc.mixedCase(fc.constantFrom('', 'b', 'i', 'ib'));
  fc.assert(
    fc.property(fc.nat(8000), fc.constantFrom('', ' '), fc.mixedCase(unit), suffix, (count, gap, prefix, rest) => {
      const bytes = BigInt(count) << BigInt(10 * ('kmgt'.indexOf(prefix.toLowerCase()) + 1));
      expect(parseSize(`${count}${gap}${prefix}${rest}`)).toBe(Number(bytes));
    }),
    SEEDED,
  );
});

test('any text gives a safe whole number or null', () => {
  const piece = fc.constantFrom(...'0199. -+ekKmMgtib\n', '99999999', 'bytes');
  fc.assert(
    fc.property(fc.oneof(fc.string({ unit: piece }), fc.string({ unit: 'binary' })), (text) => {
      const bytes = parseSize(text);
      return bytes === null || (Number.isSafeInteger(bytes) && bytes >= 0 && /^ *\d/.test(text));
    }),
    SEEDED,
  );
});

test('both forms of a formatted size read back as that size', () => {
  fc.assert(
    fc.property(fc.nat(5000), fc.nat(40), (count, shift) => {
      const bytes = count * 2 ** shift;
      for (const form of formatSize(bytes).replace(')', '').split(' (')) expect(parseSize(form)).toBe(bytes);
    }),
    SEEDED,
  );
});
