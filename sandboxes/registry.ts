import { lua51 } from './lua51/index.ts';
import { lua53 } from './lua53/index.ts';
import { lua54 } from './lua54/index.ts';
import { tcl86 } from './tcl86/index.ts';
import type { Language } from './types.ts';

export const LANGUAGES: readonly Language[] = [lua54, tcl86, lua53, lua51];
