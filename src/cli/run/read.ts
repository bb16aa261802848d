// Reads one file, or standard input, within the bound of a request.
import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { decodeSource } from '../../../sandboxes/runtime/source.ts';
import { MAX_BODY_BYTES } from '../../http/body.ts';
import { formatSize } from '../../model/size.ts';
import { CommandError, codeOf, EXIT_USAGE, reasonOf } from '../errors.ts';

export const STANDARD_INPUT = '-';
const IS_FOLDER = 'it is a folder, where a file is needed. --dir sends a folder with the script';

export const cannotRead = (what: string, error: unknown): CommandError =>
  new CommandError(`Cannot read ${what}: ${codeOf(error) === 'EISDIR' ? IS_FOLDER : reasonOf(error)}.`, EXIT_USAGE);

export async function readBytes(path: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  try {
    for await (const chunk of path === STANDARD_INPUT ? process.stdin : createReadStream(path)) {
      bytes += chunk.length;
      if (bytes > MAX_BODY_BYTES) throw new Error(`it is larger than ${formatSize(MAX_BODY_BYTES)}`);
      chunks.push(chunk);
    }
  } catch (error) {
    throw cannotRead(path === STANDARD_INPUT ? 'standard input' : path, error);
  }
  return Buffer.concat(chunks);
}

/** With no byte-order mark, and UTF-16 and UTF-32 transcoded. Other bytes stay as they are. */
export const decoded = (bytes: Buffer): Buffer => decodeSource('', bytes, 'unchanged').bytes;

/** For what a request carries as text. Bytes that would be changed by that are refused. */
export function asText(bytes: Buffer, path: string): string {
  if (isUtf8(bytes)) return bytes.toString();
  const advice = 'Convert it, as with "iconv -f WINDOWS-1252 -t UTF-8", or send it as it is with --dir.';
  throw new CommandError(`${path} is not UTF-8. ${advice}`, EXIT_USAGE);
}
