import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readJson } from '../../src/http/body.ts';
import { MAX_VALUES, scanJson } from '../../src/model/json-scanner.ts';
import { Problem } from '../../src/model/problem.ts';

const SEEDED = { seed: 8259, numRuns: 2000 };

/** The value of `input`, or the code of the refusal. */
function scanInput(text: string): { value: unknown } | string {
  try {
    const { value, inputs } = scanJson(`{"input":${text}}`);
    return { value: JSON.parse(inputs[(value as { input: number }).input] as string) };
  } catch (error) {
    if (error instanceof Problem) return error.code;
    throw error;
  }
}

function parseInput(text: string): { value: unknown } | string {
  try {
    return { value: JSON.parse(`{"input":${text}}`).input };
  } catch {
    return 'invalid_json';
  }
}

const json = fc.json({ stringUnit: 'binary', maxDepth: 4 });
const piece = fc.constantFrom(...'{}[]",:\\-+.eE019 \n\t\0u/é', 'true', 'false', 'null', '\\u00e9', '"a"', '\ufeff');

test('every valid input is cut out exactly as it was written', () => {
  fc.assert(
    fc.property(json, fc.nat(2), (compact, indent) => {
      const text = indent === 0 ? compact : JSON.stringify(JSON.parse(compact), null, indent);
      expect(scanJson(`{ "a": "input", "input" : ${text} , "z": [1] }`)).toEqual({
        value: { a: 'input', input: 0, z: [1] },
        inputs: [text],
      });
    }),
    SEEDED,
  );
});

test('it accepts just what JSON.parse accepts, in damaged documents and in noise', () => {
  const damaged = fc
    .tuple(json, fc.nat(), fc.nat(2), fc.string({ unit: piece, maxLength: 2 }))
    .map(([text, n, cut, put]) => {
      const characters = [...text];
      characters.splice(n % (characters.length + 1), cut, put);
      return characters.join('');
    });
  fc.assert(
    fc.property(fc.oneof(damaged, fc.string({ unit: piece, maxLength: 6 })), (text) => {
      expect(scanInput(text)).toEqual(parseInput(text));
    }),
    { ...SEEDED, numRuns: 10_000 },
  );
});

test('any bytes give a value or a problem', () => {
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => {
      try {
        return Array.isArray(readJson(Buffer.from(bytes)).inputs);
      } catch (error) {
        return error instanceof Problem && error.status === 400;
      }
    }),
    SEEDED,
  );
});

test("only the body's own input and those of its runs are cut out", () => {
  const text =
    '{"modules":{"input":"m"},"\\u0069nput":18446744073709551615,"runs":[{"input":[1.0]},{},{"input":null}]}';
  expect(scanJson(text)).toEqual({
    value: { modules: { input: 'm' }, input: 0, runs: [{ input: 1 }, {}, { input: 2 }] },
    inputs: ['18446744073709551615', '[1.0]', 'null'],
  });
});

test('input nests 128 levels and no more, and the refusal does not wait for the end', () => {
  expect(scanInput(`${'['.repeat(128)}${']'.repeat(128)}`)).toHaveProperty('value');
  expect(scanInput(`${'['.repeat(129)} and then no JSON`)).toBe('too_deep');
  expect(scanInput('{"a":'.repeat(1_000_000))).toBe('too_deep');
  expect(() => scanJson('['.repeat(1_000_000))).toThrow('nested more than 8 levels');
});

test('values outside input are counted, and those inside are not', () => {
  const many = `[${'0,'.repeat(MAX_VALUES)}0]`;
  expect(() => scanJson(`{"args":${many}}`)).toThrow(`more than ${MAX_VALUES} values`);
  expect(scanJson(`{"input":${many}}`).inputs).toEqual([many]);
});

test('a refusal says what was expected, and where', () => {
  expect(() => scanJson('{"source":"a\nb"}')).toThrow(/line break.* at character 13/);
  expect(() => scanJson('{"a":1,}')).toThrow('expected a name in double quotes at character 8');
});

test('a body reads the same in every encoding that a shell or an editor saves it in', () => {
  const text = '{"source":"é😀"}\r\n';
  const utf16 = (mark: string) => Buffer.from(mark + text, 'utf16le');
  for (const bytes of [
    Buffer.from(`\ufeff${text}`),
    utf16(''),
    utf16('\ufeff'),
    utf16('').swap16(),
    utf16('\ufeff').swap16(),
  ]) {
    expect(readJson(bytes).value).toEqual({ source: 'é😀' });
  }
  expect(() => readJson(Buffer.from('{"source":"é"}', 'latin1'))).toThrow('neither UTF-8 nor UTF-16');
});
