// Request bodies arrive as bytes. This reads them as JSON, in the encodings that editors and shells save files in.
import { isUtf8 } from 'node:buffer';
import type { FastifyRequest } from 'fastify';
import { type JsonBody, scanJson } from '../model/json-scanner.ts';
import { Problem } from '../model/problem.ts';
import { MIB } from '../model/size.ts';

export const MAX_BODY_BYTES = 8 * MIB;

const JSON_TYPE = /^\s*application\/(?:[\w.-]+\+)?json\s*(?:;|$)/i;
/** Before the brace: white space, a byte order mark, and the zero bytes of UTF-16. */
const OBJECT_START = /^[\s\0\xbb\xbf\xef\xfe\xff]*\{/;
const START_BYTES = 1024;
const NO_BYTES = Buffer.alloc(0);

/** All that a body can be: other types mean one of these. */
export const BODY_TYPES = { json: 'application/json', bytes: 'application/octet-stream' } as const;

export function isJson(request: FastifyRequest): boolean {
  const type = request.headers['content-type'] ?? '';
  return type === BODY_TYPES.json || JSON_TYPE.test(type);
}

export function bytesOf(request: FastifyRequest): Buffer {
  return (request.body as Buffer | undefined) ?? NO_BYTES;
}

export function beginsAsObject(bytes: Buffer): boolean {
  return OBJECT_START.test(bytes.toString('latin1', 0, START_BYTES));
}

/** JSON begins with an ASCII character, so UTF-16 shows in the first two bytes even without a mark. */
function utf16Of([first, second]: Buffer): 'utf-16le' | 'utf-16be' | null {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return null;
}

function decode(bytes: Buffer): string {
  const utf16 = utf16Of(bytes);
  if (utf16 === null && isUtf8(bytes)) return bytes.toString();
  if (utf16 !== null) {
    try {
      return new TextDecoder(utf16, { fatal: true }).decode(bytes);
    } catch {
      // It only looked like UTF-16, and is refused below.
    }
  }
  const advice = 'Save it as UTF-8; a script in another encoding can go in sourceBase64, or as a raw body.';
  throw new Problem('invalid_json', `The body is neither UTF-8 nor UTF-16. ${advice}`);
}

/** An empty body counts as `{}`. The content type is not asked, since `curl -d` calls everything a form. */
export function readJson(bytes: Buffer, inputName?: string): JsonBody {
  if (bytes.length === 0) return { value: {}, inputs: [] };
  const text = decode(bytes);
  return scanJson(text.startsWith('\ufeff') ? text.slice(1) : text, inputName);
}
