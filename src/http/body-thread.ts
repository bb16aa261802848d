// The module that piscina loads to parse large bodies.
import { Problem, type ProblemCode } from '../model/problem.ts';
import { type BodyKind, parseBody, parseForm } from './bodies.ts';

/** A thrown `Problem` would lose its code on the way. */
export type Parsed = { body: unknown } | { code: ProblemCode; detail: string };

export type Wanted = { kind: BodyKind; script?: string } | { formType: string; fields: object };

export default async function parse(task: Wanted & { bytes: Uint8Array }): Promise<Parsed> {
  const bytes = Buffer.from(task.bytes.buffer, task.bytes.byteOffset, task.bytes.length);
  try {
    return {
      body:
        'kind' in task ? parseBody(task.kind, bytes, task.script) : await parseForm(task.formType, bytes, task.fields),
    };
  } catch (error) {
    if (error instanceof Problem) return { code: error.code, detail: error.message };
    throw error;
  }
}
