// Keys look like `gz_<id>_<secret>`. The id is public and finds the record; only the hash of the whole key is kept.
// The secret has 256 random bits, so a slow hash would add nothing.
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { KeyRecord } from './tenant.ts';

const KEY = /^gz_([0-9a-f]{16})_[0-9a-f]{64}$/;

export function hashKey(key: string): string {
  return createHash('sha256').update(key).digest('hex');
}

/** In constant time. */
export function sameHash(one: string, other: string): boolean {
  return timingSafeEqual(Buffer.from(one, 'hex'), Buffer.from(other, 'hex'));
}

export function mintKey(tenant: string): { key: string; record: KeyRecord } {
  const id = randomBytes(8).toString('hex');
  const key = `gz_${id}_${randomBytes(32).toString('hex')}`;
  return { key, record: { id, tenant, hash: hashKey(key), createdAt: new Date().toISOString() } };
}

export function keyIdOf(key: string): string | null {
  return KEY.exec(key)?.[1] ?? null;
}
