// Compiles a schema into a function that writes its values as JSON. `JSON.stringify` spends most of its time on the names
// of fields, which a schema knows ahead.
import { z } from 'zod';
import { listJson, msJson, stringJson } from '../../sandboxes/allocator/reports/json-text.ts';

/** JavaScript for a piece of the text, or the piece itself. */
type Piece = string | { text: string };

/** Texts that follow one another are joined here, and not at each call. */
function join(pieces: Piece[]): string {
  const merged: Piece[] = [];
  for (const piece of pieces) {
    const last = merged.at(-1);
    if (typeof piece === 'object' && typeof last === 'object') last.text += piece.text;
    else merged.push(typeof piece === 'object' ? { ...piece } : piece);
  }
  return `(${merged.map((piece) => (typeof piece === 'object' ? JSON.stringify(piece.text) : piece)).join(' + ')})`;
}

/** The JSON text of the expression `value`. */
function piecesOf(schema: z.core.$ZodType, value: string, usual: Record<string, unknown> = {}): Piece[] {
  if (schema instanceof z.ZodNullable)
    return [`(${value} === null ? 'null' : ${join(piecesOf(schema.unwrap(), value))})`];
  if (schema instanceof z.ZodBoolean) return [value];
  if (schema instanceof z.ZodNumber) return [schema.meta()?.type === 'integer' ? value : `msJson(${value})`];
  if (z.globalRegistry.get(schema)?.format === 'date-time') return [{ text: '"' }, value, { text: '"' }];
  if (schema instanceof z.ZodString) return [`stringJson(${value})`];
  if (schema instanceof z.ZodArray) return [`listJson(${value})`];
  if (!(schema instanceof z.ZodObject)) return [`JSON.stringify(${value})`];
  const fields = Object.entries<z.core.$ZodType>(schema.shape).flatMap(([name, field], index): Piece[] => {
    const quoted = JSON.stringify(name);
    const [key, inner] = [{ text: `${index === 0 ? '{' : ','}${quoted}:` }, `${value}[${quoted}]`];
    if (field instanceof z.ZodOptional) {
      if (index === 0) throw new Error(`The first field of an object, ${name}, cannot be optional.`);
      return [`(${inner} === undefined ? '' : ${join([key, ...piecesOf(field.unwrap(), inner)])})`];
    }
    if (!(name in usual)) return [key, ...piecesOf(field, inner)];
    const usualText = join([{ text: JSON.stringify(usual[name]) }]);
    return [key, `(${inner} === usual[${quoted}] ? ${usualText} : ${join(piecesOf(field, inner))})`];
  });
  return [...fields, { text: '}' }];
}

/**
 * Fields come in the schema's order. Values are trusted to fit it. `usual` has objects that most values share, and that
 * never change: their text is written once.
 */
export function compileJsonWriter<Schema extends z.ZodObject>(
  schema: Schema,
  usual: Partial<z.infer<Schema>>,
): (value: z.infer<Schema>) => string {
  const source = `return (value) => ${join(piecesOf(schema, 'value', usual))}`;
  return new Function('stringJson', 'listJson', 'msJson', 'usual', source)(stringJson, listJson, msJson, usual);
}
