// What a script gave: its result, its streams and its files. As JSON that can take seven times its size, so only a small
// output is written as JSON at once. A large one stays bytes, and is encoded a piece at a time whenever it is sent.
//
//   packed    sections, end to end. Backends store it, so a kind's number never changes.
//   section   kind 1 │ is UTF-8 1 │ length 4, little-endian │ bytes
//   JSON      the object, then if it has an order or calls: MARK │ the order in base64 │ MARK │ the calls │ MARK
//   calls     a line for each: its `atBytes`, a space, its JSON
import { isUtf8 } from 'node:buffer';
import type { Outcome, Streams } from '../sandboxes/types.ts';
import { asBuffer, type Contents, contentsOf } from './contents.ts';

/** A JSON object of the job's fields `result`, `stdout` and the like, or those packed. */
export type Output = string | Uint8Array;

export const MAX_JSON_OUTPUT_BYTES = 64 * 1024;
/** A multiple of 3, so that pieces of base64 can be joined. */
const PIECE_BYTES = 6 * 1024;
const HEAD = { kind: 0, isText: 1, length: 2, bytes: 6 } as const;
/** They come in this order. After `files`, which is empty, each file has a `path` and its `contents`. */
const KINDS = ['resultJson', 'resultText', 'stdout', 'stderr', 'files', 'path', 'contents', 'order', 'calls'] as const;
/** No JSON text has it. */
const MARK = '\x1e';
const NOTHING = Buffer.alloc(0);

interface Section {
  kind: (typeof KINDS)[number];
  bytes: Buffer;
  isText: boolean;
}

/** A call that the job's caller was asked to answer. */
export interface AskedCall {
  /** How much had been written before it, to both streams. */
  atBytes: number;
  /** `{id, name, args}`, on one line. */
  json: string;
}

/** All that a job's events tell between its start and its end. */
export interface Transcript extends Streams {
  calls: AskedCall[];
}

export interface OutputFields {
  resultJson: string;
  stdout: string;
  stderr: string;
  stdoutBase64?: string;
  stderrBase64?: string;
  files?: Record<string, Contents>;
}

/** The sections of a job's fields. */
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

/** Where a piece that begins at `start` ends: between two characters, and perhaps beyond the bytes. */
export function pieceEnd(bytes: Buffer, start: number): number {
  let end = start + PIECE_BYTES;
  // No character has more than three bytes after its first.
  for (let more = 0; more < 3 && ((bytes[end] ?? 0) & 0xc0) === 0x80; more++) end++;
  return end;
}

/** Together they are what decoding the whole would give. */
function* textPieces(bytes: Buffer): Generator<string> {
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = pieceEnd(bytes, start);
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
    if (kind === 'order' || kind === 'calls') break;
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

function sizeOf(sections: Section[]): number {
  let size = 0;
  for (const { bytes } of sections) size += HEAD.bytes + bytes.length;
  return size;
}

function pack(sections: Section[]): Buffer {
  const packed = Buffer.allocUnsafeSlow(sizeOf(sections));
  let start = 0;
  for (const { kind, bytes, isText } of sections) {
    packed[start + HEAD.kind] = KINDS.indexOf(kind);
    packed[start + HEAD.isText] = Number(isText);
    packed.writeUInt32LE(bytes.length, start + HEAD.length);
    start += HEAD.bytes + bytes.copy(packed, start + HEAD.bytes);
  }
  return packed;
}

/** It keeps no hold on the outcome, and a packed one has a buffer of its own. */
export function outputOf(outcome: Outcome, maxJsonBytes = MAX_JSON_OUTPUT_BYTES): Output {
  const sections = sectionsOf(outcome);
  const { order } = outcome;
  if (sizeOf(sections) > maxJsonBytes) {
    return pack(order.length === 0 ? sections : [...sections, { kind: 'order', bytes: order, isText: false }]);
  }
  let json = '{';
  for (const piece of fieldPieces(sections)) json += piece;
  return order.length === 0 ? `${json}}` : `${json}}${MARK}${order.toString('base64')}${MARK}${MARK}`;
}

/** For an output that has none yet. */
export function withCalls(output: Output, calls: readonly AskedCall[]): Output {
  if (calls.length === 0) return output;
  const lines = calls.map(({ atBytes, json }) => `${atBytes} ${json}`).join('\n');
  if (typeof output !== 'string') {
    return pack([...sectionsIn(output), { kind: 'calls', bytes: Buffer.from(lines), isText: true }]);
  }
  return `${output.endsWith(MARK) ? output.slice(0, -1) : output + MARK + MARK}${lines}${MARK}`;
}

function readCalls(lines: string): AskedCall[] {
  if (lines === '') return [];
  return lines
    .split('\n')
    .map((line) => ({ atBytes: Number.parseInt(line, 10), json: line.slice(line.indexOf(' ') + 1) }));
}

/** An output that was stored without an order gives all of stdout, and then stderr. */
export function transcriptOf(output: Output): Transcript {
  if (typeof output !== 'string') {
    const sections = [...sectionsIn(output)];
    const bytesOf = (kind: Section['kind']): Buffer => sections.find((one) => one.kind === kind)?.bytes ?? NOTHING;
    const calls = readCalls(bytesOf('calls').toString());
    return { stdout: bytesOf('stdout'), stderr: bytesOf('stderr'), order: bytesOf('order'), calls };
  }
  const [json = '', order = '', calls = ''] = output.split(MARK);
  const { stdout, stderr, stdoutBase64, stderrBase64 }: OutputFields = JSON.parse(json);
  const bytesOf = (text: string, base64?: string): Buffer =>
    base64 === undefined ? Buffer.from(text) : Buffer.from(base64, 'base64');
  return {
    stdout: bytesOf(stdout, stdoutBase64),
    stderr: bytesOf(stderr, stderrBase64),
    order: Buffer.from(order, 'base64'),
    calls: readCalls(calls),
  };
}

/** The JSON of an output, less its outer braces. */
export function outputPieces(output: Output): Iterable<string> {
  if (typeof output !== 'string') return fieldPieces(sectionsIn(output));
  return [output.slice(1, output.endsWith(MARK) ? output.indexOf(MARK) - 1 : -1)];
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
    else if (kind === 'stdout' || kind === 'stderr') {
      fields[kind] = bytes.toString();
      if (!isText) fields[`${kind}Base64`] = bytes.toString('base64');
    }
  }
  return hasFiles ? { ...fields, files: Object.fromEntries(files) } : fields;
}
