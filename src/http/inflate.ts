// Inflates a compressed body. zlib works on Node's thread pool, so no other request waits for it.
import { createUnzip } from 'node:zlib';
import type { FastifyRequest } from 'fastify';
import { messageOf, Problem, quote } from '../model/problem.ts';
import { formatSize, KIB } from '../model/size.ts';
import { bytesOf, MAX_BODY_BYTES } from './body.ts';
import type { Transfers } from './transfers.ts';

const CHUNK_BYTES = 64 * KIB;
const ENCODINGS = ['gzip', 'x-gzip', 'deflate'];

/** No script or JSON begins as a gzip file does, so one that is sent without `Content-Encoding` is known too. */
export function isCompressed(request: FastifyRequest): boolean {
  const bytes = bytesOf(request);
  if (bytes.length === 0) return false;
  const encoding = request.headers['content-encoding']?.toLowerCase();
  if (!encoding || encoding === 'identity') return bytes[0] === 0x1f && bytes[1] === 0x8b;
  if (ENCODINGS.includes(encoding)) return true;
  const detail = `Content-Encoding ${quote(encoding)} is not supported. Send the body as it is, or as gzip.`;
  throw new Problem('unsupported_media_type', detail);
}

/** Stops at the chunk that passes the bound. Each counts against the tenant, since a small body can become a large one. */
export async function inflate(bytes: Buffer, transfers: Transfers, tenant: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  const releases: (() => void)[] = [];
  let length = 0;
  try {
    for await (const chunk of createUnzip({ chunkSize: CHUNK_BYTES }).end(bytes)) {
      length += chunk.length;
      if (length > MAX_BODY_BYTES) {
        throw new Problem('body_too_large', `Inflated, the body is larger than ${formatSize(MAX_BODY_BYTES)}.`);
      }
      releases.push(transfers.take(tenant, chunk.length));
      chunks.push(chunk);
    }
    return Buffer.concat(chunks, length);
  } catch (error) {
    if (error instanceof Problem) throw error;
    const advice = 'With curl, send a compressed file by --data-binary and not by -d.';
    throw new Problem('invalid_request', `The body cannot be inflated: ${messageOf(error)}. ${advice}`);
  } finally {
    for (const release of releases) release();
  }
}
