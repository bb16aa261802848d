const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];
const whole = new Intl.NumberFormat('en-US');
const threeDigits = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3, useGrouping: false });

export const formatCount = (count: number): string => whole.format(count);

export const plural = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

/** Rounded, for reading at a glance. */
export function formatBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), UNITS.length - 1);
  const scaled = bytes / 1024 ** power;
  return `${scaled >= 100 ? Math.round(scaled) : threeDigits.format(scaled)} ${UNITS[power]}`;
}

export const formatGrowth = (bytes: number): string => `${bytes < 0 ? '−' : '+'}${formatBytes(Math.abs(bytes))}`;

export const formatChange = (count: number): string => `${count < 0 ? '−' : '+'}${formatCount(Math.abs(count))}`;

export function formatShare(share: number): string {
  return share > 0 && share < 0.001 ? '<0.1%' : `${(100 * (share || 0)).toFixed(1)}%`;
}

/** Exact, in the largest unit that divides it, as the API takes a size. */
export function exactSize(bytes: number): string {
  const power = [3, 2, 1].find((candidate) => bytes > 0 && bytes % 1024 ** candidate === 0);
  return power === undefined ? String(bytes) : `${bytes / 1024 ** power} ${UNITS[power]}`;
}

export function formatMs(ms: number): string {
  return ms < 999.5 ? `${threeDigits.format(Math.round(ms * 100) / 100)} ms` : `${threeDigits.format(ms / 1000)} s`;
}

export const formatAddress = (address: number): string => `0x${address.toString(16)}`;

/** The time alone for today, and with the date otherwise. */
export function formatTime(iso: string): string {
  const time = new Date(iso);
  if (time.toDateString() === new Date().toDateString()) return time.toLocaleTimeString();
  return time.toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

/** Ids begin with their time, so it is the end that tells them apart. */
export const shortId = (id: string): string => id.slice(-8);
