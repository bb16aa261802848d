// Reads JSON bodies and forms. The largest take a tenth of a second to check, so large ones are checked on a thread that exists
// only while there are some, and no caller can hold up the others with them.
import type { FastifyRequest } from 'fastify';
import { Piscina } from 'piscina';
import { packagePath } from '../../sandboxes/paths.ts';
import { Problem } from '../model/problem.ts';
import { KIB } from '../model/size.ts';
import { type Body, type BodyKind, parseBody, parseForm } from './bodies.ts';
import { bytesOf } from './body.ts';
import type { Parsed, Wanted } from './body-thread.ts';
import type { Transfers } from './transfers.ts';

const OFF_THREAD_FROM_BYTES = 64 * KIB;
const THREAD_IDLE_MS = 30_000;

export class BodyReader {
  readonly #thread = new Piscina({
    filename: packagePath('dist', 'src', 'http', 'body-thread.js'),
    minThreads: 0,
    maxThreads: 1,
    idleTimeout: THREAD_IDLE_MS,
    recordTiming: false,
    // In its event loop, an idle thread collects its garbage.
    atomics: 'disabled',
    env: {},
    execArgv: [],
  });
  readonly #transfers: Transfers;

  constructor(transfers: Transfers, onError: (error: Error) => void) {
    this.#transfers = transfers;
    this.#thread.on('error', onError);
  }

  /** `script` is the stored script that the query names. */
  read<Kind extends BodyKind>(kind: Kind, request: FastifyRequest, script?: string): Body<Kind> | Promise<Body<Kind>> {
    const bytes = bytesOf(request);
    if (bytes.length < OFF_THREAD_FROM_BYTES) return parseBody(kind, bytes, script);
    return this.#readOffThread({ kind, script }, bytes, request.caller.tenant);
  }

  /** `fields` are those that the query gave. */
  readForm(request: FastifyRequest, fields: object): Promise<Body<'job'>> {
    const bytes = bytesOf(request);
    if (bytes.length < OFF_THREAD_FROM_BYTES) return parseForm(request.declaredType, bytes, fields);
    return this.#readOffThread({ formType: request.declaredType, fields }, bytes, request.caller.tenant);
  }

  close(): Promise<void> {
    return this.#thread.destroy();
  }

  async #readOffThread<Value>(wanted: Wanted, bytes: Buffer, tenant: string): Promise<Value> {
    const transferList = bytes.length === bytes.buffer.byteLength ? [bytes.buffer as ArrayBuffer] : [];
    const release = this.#transfers.take(tenant, bytes.length);
    const parsed: Parsed = await this.#thread.run({ ...wanted, bytes }, { transferList }).finally(release);
    if ('code' in parsed) throw new Problem(parsed.code, parsed.detail);
    return parsed.body as Value;
  }
}
