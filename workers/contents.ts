// Bytes in the form that JSON can hold. Files and standard input keep it from the request until a worker runs the job.
import { isUtf8 } from 'node:buffer';

export type Contents = string | { base64: string };

export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export function base64Of(bytes: Uint8Array): { base64: string } {
  return { base64: asBuffer(bytes).toString('base64') };
}

/** Text if they are UTF-8. A byte-order mark is kept. */
export function contentsOf(bytes: Uint8Array): Contents {
  return isUtf8(bytes) ? asBuffer(bytes).toString() : base64Of(bytes);
}

/** For a request. JSON takes six characters for a control character, so text that has one goes as base64 too. */
export function compactContentsOf(bytes: Uint8Array): Contents {
  const contents = contentsOf(bytes);
  return typeof contents === 'string' && /[^\t\n\r -\uffff]/.test(contents) ? base64Of(bytes) : contents;
}

export function decodeContents(contents: Contents): string | Uint8Array {
  return typeof contents === 'string' ? contents : Buffer.from(contents.base64, 'base64');
}
