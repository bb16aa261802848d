// Sizes as people write them. Every unit is a power of 1,024, as is usual for memory: "512 kb" is 512 KiB.

export const KIB = 2 ** 10;
export const MIB = 2 ** 20;
export const GIB = 2 ** 30;
export const TIB = 2 ** 40;

const SIZE = /^ *(\d{1,16}(?:\.\d{1,16})?) *(?:([kmgt])i?b?|b|bytes?)? *$/i;
const PREFIXES = 'kmgt';

/** The whole bytes in `text`, or null if it is not a size. */
export function parseSize(text: string): number | null {
  const [, digits, prefix] = SIZE.exec(text) ?? [];
  if (digits === undefined) return null;
  if (prefix === undefined) return Number.isSafeInteger(Number(digits)) ? Number(digits) : null;
  const bytes = Math.floor(Number(digits) * KIB ** (PREFIXES.indexOf(prefix.toLowerCase()) + 1));
  return Number.isSafeInteger(bytes) ? bytes : null;
}

/** Exact, with a rounder form beside it where there is one: "4194304 bytes (4 MiB)". */
export function formatSize(bytes: number): string {
  const power = [4, 3, 2, 1].find((candidate) => bytes > 0 && bytes % KIB ** candidate === 0);
  if (power === undefined) return `${bytes} byte${bytes === 1 ? '' : 's'}`;
  return `${bytes} bytes (${bytes / KIB ** power} ${PREFIXES.charAt(power - 1).toUpperCase()}iB)`;
}
