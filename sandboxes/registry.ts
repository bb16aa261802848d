import { tcl86 } from './tcl86/index.ts';
import type { Language } from './types.ts';

export const LANGUAGES: readonly Language[] = [tcl86];
