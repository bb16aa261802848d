// What a script gave: its result, its streams and its files. As JSON that can take seven times its size, so only a small
// output is written as JSON at once. A large one stays bytes, and is encoded a piece at a time whenever it is sent.
//
//   packed    sections, end to end. Backends store it, so a kind's number never changes.
//   section   kind 1 │ is UTF-8 1 │ length 4, little-endian │ bytes
import { isUtf8 } from 'node:buffer';
import type { Outcome } from '../sandboxes/types.ts';
import { asBuffer, type Contents, contentsOf } from './contents.ts';

/** A JSON object of the job's fields `result`, `stdout` and the like, or those packed. */
export type Output = string | Uint8Array;

export const MAX_JSON_OUTPUT_BYTES = 64 * 1024;
/** A multiple of 3, so that pieces of base64 can be joined. */
const PIECE_BYTES = 6 * 1024;
const HEAD = { kind: 0, isText: 1, length: 2, bytes: 6 } as const;
/** They come in this order. After `files`, which is empty, each file has a `path` and its `contents`. */
const KINDS = ['resultJson', 'resultText', 'stdout', 'stderr', 'files', 'path', 'contents'] as const;
const NOTHING = Buffer.alloc(0);

interface Section {
  kind: (typeof KINDS)[number];
  bytes: Buffer;
  isText: boolean;
}

export interface OutputFields {
  resultJson: string;
  stdout: string;
  stderr: string;
  stdoutBase64?: string;
  stderrBase64?: string;
  files?: Record<string, Contents>;
}

function sectionsOf({ result, stdout, stderr, files }: Outcome): Section[] {
  const section = (kind: Section['kind'], bytes: Buffer): Section => ({
    kind,
    bytes,
    isText: bytes.length === 0 || kind === 'resultJson' || isUtf8(bytes),
  });
  const sections = [
    'json' in result ? section('resultJson', result.json) : section('resultText', result.text),
    section('stdout', stdout),
    section('stderr', stderr),
  ];
  if (files !== undefined) sections.push(section('files', NOTHING));
  for (const [path, bytes] of files ?? []) {
    sections.push(section('path', Buffer.from(path)), section('contents', asBuffer(bytes)));
  }
  return sections;
}

function* sectionsIn(packed: Uint8Array): Generator<Section> {
  const all = asBuffer(packed);
  for (let start = 0, end = 0; start < all.length; start = end) {
    end = start + HEAD.bytes + all.readUInt32LE(start + HEAD.length);
    const kind = KINDS[all.readUInt8(start + HEAD.kind)];
    if (kind === undefined) throw new Error('A stored output has a section that this Guardzone does not know.');
    yield { kind, bytes: all.subarray(start + HEAD.bytes, end), isText: all[start + HEAD.isText] === 1 };
  }
}

/** Each piece ends between two characters, so together they are what decoding the whole would give. */
function* textPieces(bytes: Buffer): Generator<string> {
  const continues = (at: number): boolean => ((bytes[at] ?? 0) & 0xc0) === 0x80;
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = start + PIECE_BYTES;
    // No character has more than three bytes after its first.
    for (let more = 0; more < 3 && continues(end); more++) end++;
    yield bytes.toString('utf8', start, end);
  }
}

function* stringPieces(before: string, bytes: Buffer): Generator<string> {
  yield `${before}"`;
  for (const piece of textPieces(bytes)) yield JSON.stringify(piece).slice(1, -1);
  yield '"';
}

function* base64Pieces(before: string, bytes: Buffer, after = ''): Generator<string> {
  yield `${before}"`;
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
    yield bytes.toString('base64', start, start + PIECE_BYTES);
  }
  yield `"${after}`;
}

/** The fields, without the braces around them. */
function* fieldPieces(sections: Iterable<Section>): Generator<string> {
  let last: Section['kind'] | undefined;
  for (const { kind, bytes, isText } of sections) {
    if (kind === 'resultJson') {
      yield '"result":';
      yield* textPieces(bytes);
    } else if (kind === 'resultText') {
      yield* stringPieces('"result":', bytes);
    } else if (kind === 'files') {
      yield ',"files":{';
    } else if (kind === 'path') {
      yield* stringPieces(last === 'files' ? '' : ',', bytes);
    } else if (kind === 'contents') {
      yield* isText ? stringPieces(':', bytes) : base64Pieces(':{"base64":', bytes, '}');
    } else if (bytes.length === 0) {
      yield `,"${kind}":""`;
    } else {
      yield* stringPieces(`,"${kind}":`, bytes);
      if (!isText) yield* base64Pieces(`,"${kind}Base64":`, bytes);
    }
    last = kind;
  }
  if (last === 'files' || last === 'contents') yield '}';
}

/** It keeps no hold on the outcome, and a packed one has a buffer of its own. */
export function outputOf(outcome: Outcome, maxJsonBytes = MAX_JSON_OUTPUT_BYTES): Output {
  const sections = sectionsOf(outcome);
  let size = 0;
  for (const { bytes } of sections) size += HEAD.bytes + bytes.length;
  if (size <= maxJsonBytes) {
    let json = '{';
    for (const piece of fieldPieces(sections)) json += piece;
    return `${json}}`;
  }
  const packed = Buffer.allocUnsafeSlow(size);
  let start = 0;
  for (const { kind, bytes, isText } of sections) {
    packed[start + HEAD.kind] = KINDS.indexOf(kind);
    packed[start + HEAD.isText] = Number(isText);
    packed.writeUInt32LE(bytes.length, start + HEAD.length);
    start += HEAD.bytes + bytes.copy(packed, start + HEAD.bytes);
  }
  return packed;
}

/** The JSON of an output, less its outer braces. */
export function outputPieces(output: Output): Iterable<string> {
  return typeof output === 'string' ? [output.slice(1, -1)] : fieldPieces(sectionsIn(output));
}

/** For a caller in this process, who would only parse the JSON again. */
export function unpackOutput(packed: Uint8Array): OutputFields {
  const fields: OutputFields = { resultJson: 'null', stdout: '', stderr: '' };
  const files: [string, Contents][] = [];
  let [path, hasFiles] = ['', false];
  for (const { kind, bytes, isText } of sectionsIn(packed)) {
    if (kind === 'resultJson') fields.resultJson = bytes.toString();
    else if (kind === 'resultText') fields.resultJson = JSON.stringify(bytes.toString());
    else if (kind === 'files') hasFiles = true;
    else if (kind === 'path') path = bytes.toString();
    else if (kind === 'contents') files.push([path, contentsOf(bytes)]);
    else {
      fields[kind] = bytes.toString();
      if (!isText) fields[`${kind}Base64`] = bytes.toString('base64');
    }
  }
  return hasFiles ? { ...fields, files: Object.fromEntries(files) } : fields;
}
