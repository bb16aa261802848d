// A request's files and environment: their schemas, and the rules that hold between their names.
import { posix } from 'node:path';
import { z } from 'zod';
import type { Contents } from '../../workers/contents.ts';
import { Problem, quote } from './problem.ts';

export const MAX_FILES = 5000;
const MAX_FOLDERS = 5000;
const MAX_PATH_BYTES = 1024;
const MAX_NAME_BYTES = 255;
const MAX_PATTERNS = 32;
const MAX_PATTERN_CHARS = 256;
const MAX_VARIABLES = 1000;
const MAX_VARIABLE_NAME_CHARS = 255;
const MAX_VARIABLE_CHARS = 131_072;

const JOB_FOLDER = '/job';

/** Either alphabet, padded or not, and wrapped in lines as the `base64` command writes it. */
function isBase64(text: string): boolean {
  const digits = text.trimEnd().replace(/={1,2}$/, '');
  return !/[^\w+/\-\s]/.test(digits) && digits.replace(/\s/g, '').length % 4 !== 1;
}

export const base64 = z.string().refine(isBase64, 'is not valid base64');

export const contents = z
  .union([z.string(), z.strictObject({ base64 })], 'must be text, or {"base64": "…"}')
  .meta({ id: 'FileContents', description: 'Text, or any bytes as base64.' });

/** Names stand in reports that have a line for each block, so none may hold a line break or steer a terminal. */
export const oneLine = z
  .string()
  .min(1)
  .refine((name) => !/[\p{Cc}\p{Cs}\u2028\u2029]/u.test(name), 'must be text with no control character or line break');

/** From `/job`, and in its one spelling. It starts with `..` if it leaves that folder. */
export function plainPath(path: string): string {
  return posix.relative(JOB_FOLDER, posix.resolve(JOB_FOLDER, path));
}

function faultOfPath(path: string): string | null {
  if (Buffer.byteLength(path) > MAX_PATH_BYTES) return `must be a path of at most ${MAX_PATH_BYTES} bytes`;
  const names = plainPath(path).split('/');
  if (names[0] === '..') return `must be a path that stays in ${JOB_FOLDER}`;
  if (names[0] === '' || /(^|\/)\.{0,2}$/.test(path)) return 'must be the path of a file, and not of a folder';
  const isTooLong = names.some((name) => Buffer.byteLength(name) > MAX_NAME_BYTES);
  return isTooLong ? `must be a path whose names have at most ${MAX_NAME_BYTES} bytes each` : null;
}

export const filePath = oneLine.superRefine((path, context) => {
  const message = faultOfPath(path);
  if (message !== null) context.addIssue({ code: 'custom', message });
});

/** An object whose names are the caller's, read as pairs. A record would lose one that is named `__proto__`. */
export function pairsOf<Value>(name: z.ZodType<string>, value: z.ZodType<Value>, maxEntries: number) {
  const isObject = (given: unknown): given is object => Object(given) === given && !Array.isArray(given);
  // OpenAPI refers to a schema that has an id, and would not find one in here.
  const { $schema: _, ...valueSchema } = z.toJSONSchema(value);
  const valueId = value.meta()?.id;
  return (z.unknown() as z.ZodType<Record<string, Value>, Record<string, Value>>)
    .transform((given) => (isObject(given) ? new Map(Object.entries(given)) : given))
    .pipe(z.map(name, value).max(maxEntries) as z.ZodType<Map<string, Value>, Map<string, Value>>)
    .transform((entries) => [...entries])
    .meta({
      type: 'object',
      maxProperties: maxEntries,
      additionalProperties: valueId === undefined ? valueSchema : { $ref: `#/$defs/${valueId}` },
    });
}

const hasNoZero = (text: string): boolean => !text.includes('\0');

export const files = pairsOf(filePath, contents, MAX_FILES);

export const env = pairsOf(
  z
    .string()
    .refine(
      (name) => name.length > 0 && name.length <= MAX_VARIABLE_NAME_CHARS && !/[=\0]/.test(name),
      `must have a name of 1 to ${MAX_VARIABLE_NAME_CHARS} characters, with no "=" or zero byte`,
    ),
  z.string().max(MAX_VARIABLE_CHARS).refine(hasNoZero, 'must have no zero byte'),
  MAX_VARIABLES,
);

export const returnFiles = z.array(z.string().min(1).max(MAX_PATTERN_CHARS)).max(MAX_PATTERNS);

const invalid = (detail: string): Problem => new Problem('invalid_request', detail);

/** Gives each file its plain path, and throws unless together they make a tree. */
export function checkTree(given: [string, Contents][]): [string, Contents][] {
  const plain = given.map(([path, data]): [string, Contents] => [plainPath(path), data]);
  // With `/` as the lowest character, what is in a folder comes straight after the folder's own name.
  const sorted = plain
    .map(([path], index) => ({ key: path.replaceAll('/', '\0'), written: quote(given[index]?.[0] ?? '') }))
    .sort((one, other) => (one.key < other.key ? -1 : Number(one.key > other.key)));
  let folders = 0;
  for (const [index, { key, written }] of sorted.entries()) {
    const before = sorted[index - 1] ?? { key: '', written: '' };
    if (key === before.key) throw invalid(`files has one path twice: ${before.written} and ${written}.`);
    if (key.startsWith(`${before.key}\0`)) {
      throw invalid(`files has ${before.written} both as a file and as a folder, which holds ${written}.`);
    }
    const [names, namesBefore] = [key.split('\0'), before.key.split('\0')];
    folders += names.length - 1 - names.findIndex((name, depth) => name !== namesBefore[depth]);
    if (folders > MAX_FOLDERS) throw invalid(`files must lie in at most ${MAX_FOLDERS} folders.`);
  }
  return plain;
}

/** A script that is given as `source` is a file too, and needs a place of its own. */
export function checkScriptName(name: string, tree: [string, Contents][]): void {
  const script = `${plainPath(name)}/`;
  const [clash] = tree.find(([path]) => script.startsWith(`${path}/`) || path.startsWith(script)) ?? [];
  if (clash === undefined) return;
  const advice = 'Give the script another name, or name a file in main in place of source.';
  throw invalid(`The file ${quote(clash)} is in the way of the script, whose name is ${quote(name)}. ${advice}`);
}
