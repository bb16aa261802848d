// Turns a schema's complaint into a problem that names the field and the bound.
import type { z } from 'zod';
import { Problem, quote } from './problem.ts';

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

function refusal(issues: z.core.$ZodIssue[], part: 'body' | 'query' | 'path'): Problem {
  // A misspelt field often explains a missing one, so it is named first.
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (unknown !== undefined) {
    const names = unknown.keys.slice(0, MAX_NAMED_FIELDS).map((key) => pathText([...unknown.path, key]));
    const noun = part === 'query' ? 'query parameter' : 'field';
    return new Problem('unknown_field', `Unknown ${noun}${names.length > 1 ? 's' : ''}: ${names.join(', ')}.`);
  }
  const sentences = issues.slice(0, MAX_NAMED_FIELDS).map(({ path, message }) => {
    const subject = path.length === 0 ? `The ${part}` : pathText(path);
    return `${part === 'query' ? 'The query parameter ' : ''}${subject} ${message}.`;
  });
  return new Problem('invalid_request', sentences.join(' '));
}

const CONTEXT = { error: complaint };

export function validate<Value>(schema: z.ZodType<Value>, value: unknown, part: 'body' | 'query' | 'path'): Value {
  // Given a context, zod takes several times as long, so only what is refused is parsed with one.
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw refusal(schema.safeParse(value, CONTEXT).error?.issues ?? [], part);
}
