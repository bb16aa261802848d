// Obtains a pinned source from the first origin that has it, and trusts nothing whose SHA-256 it does not know.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { gunzipSync } from 'node:zlib';
import { Parser } from 'tar';
import { Cache, cacheFolder } from './cache.ts';
import { DebianSources } from './debian.ts';
import type { Pin } from './recipe.ts';

const MAX_DOWNLOAD_BYTES = 32 * 2 ** 20;
const DOWNLOAD_TIMEOUT_MS = 180_000;

export interface Origin {
  name: string;
  sha256: readonly string[];
  fetch(): Promise<Buffer>;
}

/** No origin had the source. The message follows "because", and says what to do. */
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
export function originsOf(pin: Pin, debian: DebianSources, env: NodeJS.ProcessEnv = process.env): Origin[] {
  const { url, sha256: upstream } = pin.upstream;
  const { sha256: repacked = upstream } = pin.debian;
  const path = env[pin.variable];
  return [
    ...(path ? [{ name: pin.variable, sha256: [...new Set([repacked, upstream])], fetch: () => readFile(path) }] : []),
    { name: "Debian's source package", sha256: [repacked], fetch: () => debian.fetch(pin) },
    { name: new URL(url).hostname, sha256: [upstream], fetch: () => download(url) },
  ];
}

const sha256 = (bytes: Buffer): string => createHash('sha256').update(bytes).digest('hex');

export async function obtainTarball(
  pin: Pin,
  cache: Cache,
  from: readonly Origin[],
  report: (line: string) => void,
): Promise<Buffer> {
  const cachedName = `${pin.title.toLowerCase().replace(' ', '')}.tar.gz`;
  const cached = await cache.get(cachedName);
  if (cached !== null && from.some((origin) => origin.sha256.includes(sha256(cached)))) return cached;
  const failures: string[] = [];
  for (const origin of from) {
    report(`fetching ${pin.title} from ${origin.name}`);
    try {
      const tarball = await origin.fetch();
      const found = sha256(tarball);
      if (!origin.sha256.includes(found)) throw new Error(`its SHA-256 is ${found}, not ${origin.sha256.join(' or ')}`);
      await cache.put(cachedName, tarball);
      return tarball;
    } catch (error) {
      const { message, cause } = error as Error;
      const failure = `${origin.name}: ${cause instanceof Error ? cause.message : message}`;
      report(failure);
      failures.push(failure);
    }
  }
  throw new NoSourceError(
    `the source of ${pin.title} could not be had (${failures.join('; ')}). Download ${pin.upstream.url}, ` +
      `set ${pin.variable} to the path of that file, run "npm run build", and restart the service.`,
  );
}

/** The source that the build uses, for a tool that needs other parts of it. */
export function pinnedTarball(pin: Pin): Promise<Buffer> {
  const debian = new DebianSources([pin]);
  const obtained = obtainTarball(pin, new Cache(cacheFolder()), originsOf(pin, debian), console.error);
  return obtained.finally(() => debian.close());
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
