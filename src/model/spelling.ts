// Takes what people and their tools write for a value, and gives the spelling that its schema asks for. Whatever has no
// single plain meaning is left as it is, for the schema to refuse.
import { z } from 'zod';
import { parseSwitch } from './switch.ts';

export type Part = 'body' | 'query' | 'path';

const WHOLE_NUMBER = /^[+-]?\d{1,16}$/;

function respellText(schema: z.core.$ZodType, text: string): unknown {
  if (schema instanceof z.ZodBoolean) return parseSwitch(text) ?? text;
  if (schema instanceof z.ZodNumber) return WHOLE_NUMBER.test(text.trim()) ? Number(text) : text;
  if (!(schema instanceof z.ZodEnum)) return text;
  const meant = [text.trim().toLowerCase(), String(parseSwitch(text))];
  return schema.options.find((word) => meant.includes(String(word))) ?? text;
}

function isNullable(schema: z.core.$ZodType): boolean {
  return schema instanceof z.ZodOptional ? isNullable(schema.unwrap()) : schema instanceof z.ZodNullable;
}

/** A body says "not given" with null, unless that means something for the field. A query says it with no text. */
function isLeftOut(field: z.core.$ZodType, value: unknown, part: Part): boolean {
  return part === 'query' ? value === '' : value === null && !isNullable(field);
}

function respellFields({ shape }: z.ZodObject, value: object, part: Part): object {
  const fields = Object.entries(value).flatMap(([name, given]) => {
    const field = Object.hasOwn(shape, name) ? shape[name] : undefined;
    if (field === undefined) return [[name, given]];
    return isLeftOut(field, given, part) ? [] : [[name, respell(field, given, part)]];
  });
  return Object.fromEntries(fields);
}

export function respell(schema: z.core.$ZodType, value: unknown, part: Part): unknown {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodNullable) return respell(schema.unwrap(), value, part);
  if (schema instanceof z.ZodPipe) return respell(schema.in, value, part);
  if (typeof value === 'string') return respellText(schema, value);
  if (Array.isArray(value)) {
    return schema instanceof z.ZodArray ? value.map((item) => respell(schema.element, item, part)) : value;
  }
  const hasFields = schema instanceof z.ZodObject && typeof value === 'object' && value !== null;
  return hasFields ? respellFields(schema, value, part) : value;
}
