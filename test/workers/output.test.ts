import { isUtf8 } from 'node:buffer';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { outputOf, outputPieces, unpackOutput } from '../../workers/output.ts';

/** Whole and broken characters, repeated until they lie across the ends of pieces. */
const UNITS = ['00', '22', '5c', '61', 'c3a9', 'e282ac', 'f09f9880', 'efbbbf', 'ff', '80', 'f09f', 'eda080'];
const bytes = fc
  .tuple(fc.array(fc.constantFrom(...UNITS), { maxLength: 6 }), fc.constantFrom(1, 2500))
  .map(([units, count]) => Buffer.from(units.join('').repeat(count), 'hex'));
const outcomes = fc.record({
  result: fc.oneof(
    bytes.map((text) => ({ text })),
    bytes.map((text) => ({ json: Buffer.from(JSON.stringify([text.toString()])) })),
  ),
  stdout: bytes,
  stderr: bytes,
  order: fc.constantFrom(Buffer.alloc(0), Buffer.of(0)),
  files: fc.option(
    fc.uniqueArray(fc.tuple(fc.constantFrom('a', '"\n', '__proto__', 'é'), bytes), { selector: ([path]) => path }),
    {
      nil: undefined,
    },
  ),
});

function expected({ result, stdout, stderr, files }) {
  const base64 = (raw: Buffer) => (isUtf8(raw) ? undefined : raw.toString('base64'));
  return {
    result: result.json ? JSON.parse(String(result.json)) : String(result.text),
    stdout: String(stdout),
    stderr: String(stderr),
    stdoutBase64: base64(stdout),
    stderrBase64: base64(stderr),
    files:
      files &&
      Object.fromEntries(files.map(([path, raw]) => [path, isUtf8(raw) ? String(raw) : { base64: base64(raw) }])),
  };
}

const parse = (output) => JSON.parse(`{${[...outputPieces(output)].join('')}}`);

test('an output gives the same fields as JSON, packed and sent in pieces, or unpacked', () => {
  const property = fc.property(outcomes, (outcome) => {
    const packed = outputOf(outcome, 0);
    const { resultJson, ...rest } = unpackOutput(packed);
    for (const fields of [
      parse(outputOf(outcome, Infinity)),
      parse(packed),
      { result: JSON.parse(resultJson), ...rest },
    ]) {
      expect(fields).toEqual(expected(outcome));
    }
  });
  fc.assert(property, { seed: 16, numRuns: 150 });
});

test('a large output is held at its own size, and no piece of it is large', () => {
  const raw = Buffer.alloc(2 ** 20).fill(0xff, 2 ** 20 - 1);
  const output = outputOf({
    result: { text: raw },
    stdout: raw,
    stderr: raw,
    order: Buffer.of(1),
    files: [['a', raw]],
  });
  expect(output.length).toBeLessThan(4 * raw.length + 100);
  expect(Math.max(...[...outputPieces(output)].map((piece) => piece.length))).toBeLessThan(40_000);
});

test('the packed form that backends store is always read', () => {
  const stored = [
    '0101020000006869',
    '02000200000061ff',
    '030100000000',
    '040100000000',
    '05010100000066',
    '06000100000080',
  ];
  expect(parse(Buffer.from(stored.join(''), 'hex'))).toEqual({
    result: 'hi',
    stdout: 'a\ufffd',
    stdoutBase64: 'Yf8=',
    stderr: '',
    files: { f: { base64: 'gA==' } },
  });
});
