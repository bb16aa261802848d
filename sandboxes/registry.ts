import type { Language } from './types.ts';

export const LANGUAGES: readonly Language[] = [];
