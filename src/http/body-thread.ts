// The module that piscina loads to parse large bodies.
import { Problem, type ProblemCode } from '../problem.ts';
import { type BodyKind, parseBody } from './bodies.ts';

/** A thrown `Problem` would lose its code on the way. */
export type Parsed = { body: unknown } | { code: ProblemCode; detail: string };

export default function parse({ kind, bytes }: { kind: BodyKind; bytes: Uint8Array }): Parsed {
  try {
    return { body: parseBody(kind, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)) };
  } catch (error) {
    if (error instanceof Problem) return { code: error.code, detail: error.message };
    throw error;
  }
}
