// The build's cache, outside the checkout. Checkouts share it, so an entry is named by a hash of all that went into
// it, and appears whole or not at all.
import { createHash, randomUUID } from 'node:crypto';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';

export function cacheFolder(env: NodeJS.ProcessEnv = process.env): string {
  return env.GUARDZONE_CACHE_DIR || join(env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'guardzone');
}

export function keyOf(parts: Iterable<string | Uint8Array>): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${Buffer.byteLength(part)}:`).update(part);
  return hash.digest('hex').slice(0, 32);
}

export function readIfPresent(path: string): Promise<Buffer | null> {
  return readFile(path).catch(() => null);
}

export async function writeWhole(path: string, bytes: string | Uint8Array): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const partial = `${path}.${randomUUID()}.partial`;
  await writeFile(partial, bytes);
  await rename(partial, path);
}

export class Cache {
  readonly #folder: string;
  #warned = false;

  constructor(folder: string) {
    this.#folder = folder;
  }

  get(name: string): Promise<Buffer | null> {
    return readIfPresent(join(this.#folder, name));
  }

  /** A cache that cannot be written makes the next build slow, and is no reason to fail this one. */
  async put(name: string, bytes: Uint8Array): Promise<void> {
    try {
      await writeWhole(join(this.#folder, name), bytes);
    } catch (error) {
      if (!this.#warned) console.error(`build: cannot cache (${(error as Error).message}); set GUARDZONE_CACHE_DIR`);
      this.#warned = true;
    }
  }
}
