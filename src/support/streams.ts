// Sends reports of any size without holding up other requests or building them whole in memory.
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** About a millisecond of formatting. */
const CHUNK_CHARS = 48 * 1024;

let lastTurn: Promise<unknown> = Promise.resolve();

/**
 * All such streams together make one chunk in a turn of the event loop. A fast reader would never make its stream wait,
 * and a tenant may have hundreds.
 */
export function politeStream(chunks: Iterable<string | Uint8Array> | AsyncIterable<string>): Readable {
  async function* paced(): AsyncGenerator<string | Uint8Array> {
    for await (const chunk of chunks) {
      yield chunk;
      lastTurn = lastTurn.then(() => nextTurn());
      await lastTurn;
    }
  }
  return Readable.from(paced(), { objectMode: false });
}

/** Joins and cuts the pieces into chunks of one size. */
export function* chunksOf(pieces: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const piece of pieces) {
    let start = 0;
    while (chunk.length + piece.length - start > CHUNK_CHARS) {
      let end = start + CHUNK_CHARS - chunk.length;
      // Each chunk is encoded by itself, so none may end inside a surrogate pair.
      if ((piece.codePointAt(end - 1) ?? 0) > 0xffff) end++;
      yield chunk + piece.slice(start, end);
      chunk = '';
      start = end;
    }
    chunk += piece.slice(start);
  }
  if (chunk !== '') yield chunk;
}

export function streamText(pieces: Iterable<string>): Readable {
  return politeStream(chunksOf(pieces));
}

/** A JSON object that has `fields` and then each of `tables` as an array. */
export function* jsonPieces(fields: object, tables: Record<string, Iterable<unknown>>): Generator<string> {
  const head = JSON.stringify(fields).slice(0, -1);
  yield head;
  for (const [index, [name, rows]] of Object.entries(tables).entries()) {
    yield `${index === 0 && head === '{' ? '' : ','}"${name}":[`;
    let separator = '';
    for (const row of rows) {
      yield separator + JSON.stringify(row);
      separator = ',';
    }
    yield ']';
  }
  yield '}';
}

export function* textPieces<Row>(rows: Iterable<Row>, format: (row: Row) => string, footer = ''): Generator<string> {
  for (const row of rows) yield format(row);
  yield footer;
}
