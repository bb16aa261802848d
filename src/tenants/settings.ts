// A tenant's settings and their defaults.
import { GIB, MIB } from '../size.ts';
import type { TenantSettings } from './types.ts';

export const DAY_MS = 24 * 60 * 60 * 1000;

export const DEFAULT_SETTINGS: Readonly<TenantSettings> = {
  budgetBytes: 512 * MIB,
  maxJobBytes: 256 * MIB,
  maxTimeMs: 60_000,
  maxQueued: 1000,
  maxQueuedBytes: 128 * MIB,
  retentionMs: 7 * DAY_MS,
  retentionBytes: GIB,
};

/** No job may ask for more than the whole budget, or it could never start. */
export function completeSettings(given: Partial<TenantSettings>): TenantSettings {
  const settings = { ...DEFAULT_SETTINGS, ...given };
  return { ...settings, maxJobBytes: Math.min(settings.maxJobBytes, settings.budgetBytes) };
}
