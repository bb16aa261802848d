// Reports on their way from one node to another. Large ones go as parts: Redis cuts off a subscriber that is sent too much.
import { randomUUID } from 'node:crypto';
import { asBuffer } from '../../../workers/contents.ts';
import { KIB } from '../../model/size.ts';
import type { Context } from './context.ts';
import { dropParts, writeParts } from './large-values.ts';
import type { Sent, SentReport } from './node-messages.ts';

const MAX_SENT_BYTES = 64 * KIB;

/** A node hands its own over as they are. */
export async function wrapReport({ connection }: Context, bytes: Uint8Array, to: string): Promise<SentReport> {
  if (to === connection.nodeId) return bytes;
  if (bytes.length <= MAX_SENT_BYTES) return { base64: asBuffer(bytes).toString('base64') };
  const parts = `live:${randomUUID()}`;
  await writeParts(connection, parts, bytes);
  return { parts, bytes: bytes.length };
}

/** Null if its parts are gone. */
export async function unwrapReport({ connection, reader }: Context, sent: SentReport): Promise<Uint8Array | null> {
  if (sent instanceof Uint8Array) return sent;
  if ('base64' in sent) return new Uint8Array(Buffer.from(sent.base64, 'base64'));
  const bytes = await reader.parts(sent.parts, sent.bytes);
  await dropParts(connection, sent.parts);
  return bytes;
}

export async function wrapJson<Value>(context: Context, value: Value, to: string): Promise<Sent<Value>> {
  const json = to === context.connection.nodeId ? '' : JSON.stringify(value);
  return json.length <= MAX_SENT_BYTES ? { value } : { json: await wrapReport(context, Buffer.from(json), to) };
}

/** Null if its parts are gone. */
export async function unwrapJson<Value>(context: Context, sent: Sent<Value>): Promise<Value | null> {
  if ('value' in sent) return sent.value;
  const bytes = await unwrapReport(context, sent.json);
  return bytes && JSON.parse(asBuffer(bytes).toString());
}
