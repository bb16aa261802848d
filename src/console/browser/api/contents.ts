// A file's contents as JSON carries them: text, or base64 for any bytes.
import type { Contents } from './types.ts';

/** `String.fromCharCode` takes only so many arguments. */
const PIECE_BYTES = 8192;

export function bytesOf(contents: Contents): Uint8Array<ArrayBuffer> {
  if (typeof contents === 'string') return new TextEncoder().encode(contents);
  // The service takes either alphabet.
  const binary = atob(contents.base64.replaceAll('-', '+').replaceAll('_', '/'));
  return Uint8Array.from(binary, (char) => char.charCodeAt(0));
}

export function sizeOf(contents: Contents): number {
  if (typeof contents === 'string') return new Blob([contents]).size;
  return Math.floor((contents.base64.replace(/[\s=]/g, '').length * 3) / 4);
}

/** Null unless they are UTF-8. A byte-order mark is kept. */
function utf8Of(bytes: Uint8Array): string | null {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return null;
  }
}

/** The exact bytes, in whichever form is the shorter as a rule. */
export function contentsOf(bytes: Uint8Array): Contents {
  const text = bytes.includes(0) ? null : utf8Of(bytes);
  if (text !== null) return text;
  let binary = '';
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    binary += String.fromCharCode(...bytes.subarray(at, at + PIECE_BYTES));
  }
  return { base64: btoa(binary) };
}

/** A script as it reads, in whatever encoding it was saved. */
export function textOf(contents: Contents): string {
  if (typeof contents === 'string') return contents.replace(/^\ufeff/, '');
  const bytes = bytesOf(contents);
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder('utf-16be').decode(bytes);
  return textOf(utf8Of(bytes) ?? new TextDecoder('windows-1252').decode(bytes));
}
