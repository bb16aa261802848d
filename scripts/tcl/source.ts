// Obtains the source of Tcl from the first origin that has it, and trusts nothing whose SHA-256 it does not know.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { gunzipSync } from 'node:zlib';
import { Parser } from 'tar';
import type { Cache } from './cache.ts';
import { fetchFromDebian } from './debian.ts';

const DEBIAN_SHA256 = '83bce7277e3825df0179567e0d8a431ebb1a126df53ea4a94af89dd4dd0f26d5';
const UPSTREAM_SHA256 = '43a1fae7412f61ff11de2cfd05d28cfc3a73762f354a417c62370a54e2caf066';
const UPSTREAM_URL = 'https://downloads.sourceforge.net/project/tcl/Tcl/8.6.13/tcl8.6.13-src.tar.gz';
const CACHED_TARBALL = 'tcl8.6.13.tar.gz';
const MAX_DOWNLOAD_BYTES = 32 * 2 ** 20;
const DOWNLOAD_TIMEOUT_MS = 180_000;

export interface Origin {
  name: string;
  sha256: readonly string[];
  fetch(): Promise<Buffer>;
}

/** No origin had the source. The message says what to do. */
export class NoSourceError extends Error {}

export async function download(url: string, maxBytes = MAX_DOWNLOAD_BYTES): Promise<Buffer> {
  const response = await fetch(url, { signal: AbortSignal.timeout(DOWNLOAD_TIMEOUT_MS) });
  if (!response.ok || response.body === null) throw new Error(`the server answered ${response.status}`);
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of response.body) {
    bytes += chunk.length;
    if (bytes > maxBytes) throw new Error(`the download is larger than ${maxBytes} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** In the order to try them. */
export function origins(env: NodeJS.ProcessEnv = process.env): Origin[] {
  const path = env.GUARDZONE_TCL_SOURCE;
  return [
    ...(path
      ? [{ name: 'GUARDZONE_TCL_SOURCE', sha256: [DEBIAN_SHA256, UPSTREAM_SHA256], fetch: () => readFile(path) }]
      : []),
    { name: "Debian's source package", sha256: [DEBIAN_SHA256], fetch: fetchFromDebian },
    { name: 'SourceForge', sha256: [UPSTREAM_SHA256], fetch: () => download(UPSTREAM_URL) },
  ];
}

const sha256 = (bytes: Buffer): string => createHash('sha256').update(bytes).digest('hex');

export async function obtainTarball(
  cache: Cache,
  from: readonly Origin[],
  report: (line: string) => void,
): Promise<Buffer> {
  const cached = await cache.get(CACHED_TARBALL);
  if (cached !== null && from.some((origin) => origin.sha256.includes(sha256(cached)))) return cached;
  const failures: string[] = [];
  for (const origin of from) {
    report(`fetching the source from ${origin.name}`);
    try {
      const tarball = await origin.fetch();
      const found = sha256(tarball);
      if (!origin.sha256.includes(found)) throw new Error(`its SHA-256 is ${found}, not ${origin.sha256.join(' or ')}`);
      await cache.put(CACHED_TARBALL, tarball);
      return tarball;
    } catch (error) {
      const { message, cause } = error as Error;
      const failure = `${origin.name}: ${cause instanceof Error ? cause.message : message}`;
      report(failure);
      failures.push(failure);
    }
  }
  throw new NoSourceError(
    `Tcl was not built, because its source could not be had (${failures.join('; ')}). Download ${UPSTREAM_URL}, ` +
      'set GUARDZONE_TCL_SOURCE to the path of that file, run "npm run build", and restart the service.',
  );
}

/** The files whose paths match, by their paths below the tarball's top folder. */
export function unpack(tarball: Buffer, wanted: RegExp): Promise<Map<string, Buffer>> {
  return new Promise((resolve, reject) => {
    const files = new Map<string, Buffer>();
    const parser = new Parser({
      onReadEntry(entry) {
        const path = entry.path.slice(entry.path.indexOf('/') + 1);
        if (entry.type !== 'File' || !wanted.test(path)) return void entry.resume();
        const chunks: Buffer[] = [];
        entry.on('data', (chunk) => chunks.push(chunk)).on('end', () => files.set(path, Buffer.concat(chunks)));
      },
    });
    parser.on('error', reject);
    parser.on('end', () => resolve(new Map([...files].sort(([a], [b]) => (a < b ? -1 : 1)))));
    parser.end(gunzipSync(tarball));
  });
}
