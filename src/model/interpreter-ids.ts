// An interpreter is not stored, so its id must tell by itself whether it was ever given out, and to whom. It has the form
// of a UUID: 12 digits for its holder, 8 random ones, and two checks of 6, of which the second depends on the tenant.
// The checks only choose between "not found" and "lost". They give access to nothing.
import { createHash, randomBytes } from 'node:crypto';

const FORM = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;
const HOLDER_CHARS = 13;
const STEM_CHARS = 24;
const CHECK_CHARS = 6;

function randomDigits(...groups: number[]): string {
  return groups.map((digits) => randomBytes(digits / 2).toString('hex')).join('-');
}

function checkOf(stem: string, tenant = ''): string {
  return createHash('sha256').update(`${stem} ${tenant}`).digest('hex').slice(0, CHECK_CHARS);
}

/** Names a process, until it loses its interpreters. */
export const newHolder = (): string => randomDigits(8, 4);

export const holderOf = (id: string): string => id.slice(0, HOLDER_CHARS);

export function newInterpreterId(holder: string, tenant: string): string {
  const stem = `${holder}-${randomDigits(4, 4)}-`;
  return stem + checkOf(stem) + checkOf(stem, tenant);
}

/** To that tenant, or to any for null. */
export function wasGivenOut(id: string, tenant: string | null): boolean {
  const stem = id.slice(0, STEM_CHARS);
  return FORM.test(id) && id.startsWith(stem + checkOf(stem) + (tenant === null ? '' : checkOf(stem, tenant)));
}
