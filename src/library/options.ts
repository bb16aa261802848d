// Holds a program's options to the bounds of the flags that they mirror.
import { suggest } from '../cli/errors.ts';
import { SERVE_FLAGS } from '../cli/serve-flags.ts';
import type { ServiceOptions } from '../options.ts';
import { quote } from '../problem.ts';

/** A name that is not known is refused: a misspelt `adminKey` would otherwise leave a service open. */
export function checkOptions(options: object, names: readonly string[]): void {
  for (const [name, value] of Object.entries(options)) {
    if (!names.includes(name)) throw new TypeError(`There is no option ${quote(name)}.${suggest(name, names)}`);
    const flag = SERVE_FLAGS[name as keyof ServiceOptions];
    if (flag === undefined || value === undefined || (Array.isArray(value) && value.length === 0)) continue;
    const parsed = flag.parse(String(value));
    const isSame = typeof parsed === typeof value && String(parsed) === String(value);
    if (parsed !== null && isSame) continue;
    throw new TypeError(`The option ${name} must be ${Array.isArray(parsed) ? 'an array of names' : flag.expected}.`);
  }
}
