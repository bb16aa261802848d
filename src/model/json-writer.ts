// Compiles a schema into a function that writes its values as JSON. `JSON.stringify` spends most of its time on the names
// of fields, which a schema knows ahead.
import { z } from 'zod';

const NEEDS_NO_ESCAPE = /^[ !#-[\]-~]*$/;

export function stringJson(text: string): string {
  return text.length < 64 && NEEDS_NO_ESCAPE.test(text) ? `"${text}"` : JSON.stringify(text);
}

const BELOW_ONE = Array.from({ length: 1000 }, (_, thousandths) => `${thousandths / 1000}`);

/** For a time that is rounded to the microsecond. V8 is slow to write a fraction. */
function msJson(ms: number): string {
  const thousandths = Math.round(ms * 1000);
  return ms >= 0 && ms < 1 && thousandths / 1000 === ms ? (BELOW_ONE[thousandths] as string) : `${ms}`;
}

/** For a list that is nearly always empty. */
function listJson(list: readonly unknown[]): string {
  return list.length === 0 ? '[]' : JSON.stringify(list);
}

/** JavaScript for the JSON text of the expression `value`. */
function sourceOf(schema: z.core.$ZodType, value: string): string {
  if (schema instanceof z.ZodNullable) return `(${value} === null ? 'null' : ${sourceOf(schema.unwrap(), value)})`;
  if (schema instanceof z.ZodBoolean) return value;
  if (schema instanceof z.ZodNumber) return schema.meta()?.type === 'integer' ? value : `msJson(${value})`;
  if (schema instanceof z.ZodString) return `stringJson(${value})`;
  if (schema instanceof z.ZodArray) return `listJson(${value})`;
  if (!(schema instanceof z.ZodObject)) return `JSON.stringify(${value})`;
  const fields = Object.entries<z.core.$ZodType>(schema.shape).map(([name, field], index) => {
    const key = JSON.stringify(`${index === 0 ? '{' : ','}${JSON.stringify(name)}:`);
    const inner = `${value}[${JSON.stringify(name)}]`;
    if (!(field instanceof z.ZodOptional)) return `${key} + ${sourceOf(field, inner)}`;
    if (index === 0) throw new Error(`The first field of an object, ${name}, cannot be optional.`);
    return `(${inner} === undefined ? '' : ${key} + ${sourceOf(field.unwrap(), inner)})`;
  });
  return `(${fields.join(' + ')} + '}')`;
}

/** Fields come in the schema's order. Values are trusted to fit it. */
export function compileJsonWriter<Schema extends z.ZodObject>(schema: Schema): (value: z.infer<Schema>) => string {
  const make = new Function('stringJson', 'listJson', 'msJson', `return (value) => ${sourceOf(schema, 'value')}`);
  return make(stringJson, listJson, msJson);
}
