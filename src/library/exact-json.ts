// JSON in which a `bigint` stands for an integer that a number cannot hold. It passes through the built-in parser and
// writer as a string with a mark that no script can guess.
import { randomUUID } from 'node:crypto';

const MARK = randomUUID();
const MARKED = new RegExp(`"${MARK}(-?\\d+)"`, 'g');
/** Strings and whole numbers are matched too, so that the search never begins inside one. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

const needsBigInt = (token: string): boolean => /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));

export function parseExactly(json: string): unknown {
  if (!/\d{16}/.test(json)) return JSON.parse(json);
  return JSON.parse(
    json.replace(TOKEN, (token) => (needsBigInt(token) ? `"${MARK}${token}"` : token)),
    (_, value) => (typeof value === 'string' && value.startsWith(MARK) ? BigInt(value.slice(MARK.length)) : value),
  );
}

/** `null` for what JSON has no text for, such as `undefined`. */
export function stringifyExactly(value: unknown): string {
  const json: string | undefined = JSON.stringify(value, (_, inner) =>
    typeof inner === 'bigint' ? MARK + inner : inner,
  );
  return json?.replace(MARKED, '$1') ?? 'null';
}
