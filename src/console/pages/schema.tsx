// Shows JSON schemas as tables of fields.
import type { ComponentChildren, VNode } from 'preact';
import type { Schema } from './openapi.ts';

export interface Field {
  name: string;
  schema: Schema;
  required: boolean;
}

/** The descriptions' only markup is code between backticks. */
export function prose(text = ''): ComponentChildren {
  return text.split('`').map((part, index) => (index % 2 === 1 ? <code key={index}>{part}</code> : part));
}

export function typeOf(schema: Schema): ComponentChildren {
  if (schema.$ref !== undefined) {
    const name = schema.$ref.split('/').at(-1);
    return <a href={`#schema-${name}`}>{name}</a>;
  }
  if (schema.anyOf !== undefined) return schema.anyOf.map((one, index) => [index > 0 && ' | ', typeOf(one)]);
  if (schema.const !== undefined) return JSON.stringify(schema.const);
  if (schema.items !== undefined) return [typeOf(schema.items), '[]'];
  return schema.format ?? [schema.type ?? 'any'].flat().join(' | ');
}

function boundsOf(schema: Schema): string {
  const { minimum = 0, maximum = Number.MAX_SAFE_INTEGER, maxLength, maxItems } = schema.anyOf?.[0] ?? schema;
  const number = (value: number): string => value.toLocaleString('en-US');
  if (maximum < Number.MAX_SAFE_INTEGER) return `${number(minimum)} to ${number(maximum)}`;
  if (minimum > 0) return `at least ${number(minimum)}`;
  if (maxLength !== undefined) return `at most ${number(maxLength)} characters`;
  return maxItems === undefined ? '' : `at most ${number(maxItems)} items`;
}

/** Fields of nested objects that have no name of their own follow their parent, as `parent.child`. */
export function fieldsOf(schema: Schema, parent = ''): Field[] {
  if (schema.anyOf !== undefined) return schema.anyOf.flatMap((one) => fieldsOf(one, parent));
  if (schema.items !== undefined) return fieldsOf(schema.items, `${parent}[]`);
  return Object.entries(schema.properties ?? {}).flatMap(([key, field]) => {
    const name = parent === '' ? key : `${parent}.${key}`;
    return [{ name, schema: field, required: schema.required?.includes(key) ?? false }, ...fieldsOf(field, name)];
  });
}

export function Fields({ label, fields }: { label: string; fields: Field[] }): VNode | null {
  if (fields.length === 0) return null;
  // Nearly every field of an answer is always there, and few of a request are required: the rarer kind is marked.
  const markRequired = fields.filter(({ required }) => required).length * 2 <= fields.length;
  return (
    <table class="fields" aria-label={label}>
      <tbody>
        {fields.map(({ name, schema, required }) => (
          <tr key={name}>
            <th scope="row">
              <code>{name}</code> {required === markRequired && <small>{required ? 'required' : 'optional'}</small>}
            </th>
            <td class="type">
              {typeOf(schema)} <small>{boundsOf(schema)}</small>
            </td>
            <td>
              {prose(schema.description)}
              {schema.enum && prose(` One of ${schema.enum.map((value) => `\`${value}\``).join(', ')}.`)}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
