// Holds a program's options to the bounds of the flags that they mirror.

import { quote } from '../model/problem.ts';
import { OPTION_KINDS } from '../service/options.ts';
import type { Kind } from '../support/option-kinds.ts';
import { suggest } from '../support/suggest.ts';

/** A name that is not known is refused: a misspelt `adminKey` would otherwise leave a service open. */
export function checkOptions(options: object, names: readonly string[]): void {
  for (const [name, value] of Object.entries(options)) {
    if (!names.includes(name)) throw new TypeError(`There is no option ${quote(name)}.${suggest(name, names)}`);
    const kind: Kind<unknown> | undefined = OPTION_KINDS[name as keyof typeof OPTION_KINDS];
    if (kind === undefined || value === undefined || (Array.isArray(value) && value.length === 0)) continue;
    const parsed = kind.parse(String(value));
    const isSame = typeof parsed === typeof value && String(parsed) === String(value);
    if (parsed !== null && isSame) continue;
    throw new TypeError(`The option ${name} must be ${Array.isArray(parsed) ? 'an array of names' : kind.expected}.`);
  }
}
