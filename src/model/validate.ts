// Holds a caller's value to a schema, and turns a complaint into a problem that names the field and the bound.
import type { z } from 'zod';
import { Problem, quote } from './problem.ts';
import { type Part, respell } from './spelling.ts';

const MAX_NAMED_FIELDS = 5;

const TYPE_NAMES: Record<string, string> = {
  int: 'a whole number',
  object: 'an object',
  map: 'an object',
  array: 'an array',
  boolean: 'true or false',
};

function pathText(path: readonly PropertyKey[]): string {
  const step = (key: PropertyKey, index: number): string => {
    if (typeof key === 'string' && /^\w{1,40}$/.test(key)) return index === 0 ? key : `.${key}`;
    return `[${typeof key === 'number' ? key : quote(String(key))}]`;
  };
  return path.map(step).join('');
}

function bound(relation: string, limit: number | bigint, origin: string): string {
  const unit = origin === 'string' ? 'character' : origin === 'array' || origin === 'map' ? 'item' : null;
  return unit === null
    ? `must be ${relation} ${limit}`
    : `must have ${relation} ${limit} ${unit}${limit === 1 ? '' : 's'}`;
}

/** What follows the field's name. A message that a schema gives itself comes before these. */
function complaint(issue: z.core.$ZodRawIssue): string {
  switch (issue.code) {
    case 'invalid_type':
      return issue.input === undefined
        ? 'is required'
        : `must be ${TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`}`;
    case 'too_big':
      return bound('at most', issue.maximum, issue.origin);
    case 'too_small':
      return bound('at least', issue.minimum, issue.origin);
    case 'invalid_value':
      return `must be one of ${issue.values.join(', ')}`;
    default:
      return 'is not valid';
  }
}

function refusal(issues: z.core.$ZodIssue[], value: unknown, part: Part): Problem {
  // A misspelt field often explains a missing one, so it is named first.
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (unknown !== undefined) {
    const names = unknown.keys.slice(0, MAX_NAMED_FIELDS).map((key) => pathText([...unknown.path, key]));
    const noun = part === 'query' ? 'query parameter' : 'field';
    return new Problem('unknown_field', `Unknown ${noun}${names.length > 1 ? 's' : ''}: ${names.join(', ')}.`);
  }
  const sentences = issues.slice(0, MAX_NAMED_FIELDS).map(({ path, message }) => {
    const subject = path.length === 0 ? `The ${part}` : pathText(path);
    if (part !== 'query') return `${subject} ${message}.`;
    const isRepeated = Array.isArray(Object(value)[subject]);
    return `The query parameter ${subject} ${isRepeated ? 'may be given only once' : message}.`;
  });
  return new Problem('invalid_request', sentences.join(' '));
}

const CONTEXT = { error: complaint };

export function validate<Value>(schema: z.ZodType<Value>, value: unknown, part: Part): Value {
  // Given a context, zod takes several times as long. So only what it refuses is spelt anew, and parsed with one.
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const second = schema.safeParse(respell(schema, value, part), CONTEXT);
  if (second.success) return second.data;
  throw refusal(second.error.issues, value, part);
}

/** `paths` has a name for each time that it was given again. */
export function repeatWarning(paths: readonly (readonly PropertyKey[])[]): string {
  const names = [...new Set(paths.map(pathText))];
  const more = names.length > MAX_NAMED_FIELDS ? ` and ${names.length - MAX_NAMED_FIELDS} more` : '';
  const subject = `${names.slice(0, MAX_NAMED_FIELDS).join(', ')}${more} ${names.length > 1 ? 'were' : 'was'}`;
  return `${subject} given more than once, and only the last value counts`;
}
