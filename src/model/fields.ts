// The kinds of field that several schemas share.
import { z } from 'zod';
import { parseDuration } from './duration.ts';
import { oneLine } from './files.ts';
import { parseSize } from './size.ts';

const MAX_NAME_CHARS = 255;
const SIZE_HINT = 'must be a number of bytes, or a size such as "4MiB"';
const DURATION_HINT = 'must be a number of milliseconds, or a time such as "2s"';

/** A whole number, or text that has a unit. */
const quantity = (parse: (text: string) => number | null, hint: string) => (min: number, max: number) =>
  z
    .union([z.number().meta({ type: 'integer', minimum: min, maximum: max }), z.string()], hint)
    .transform((given, context) => {
      const amount = typeof given === 'number' ? given : parse(given);
      if (amount === null) context.issues.push({ code: 'custom', message: hint, input: given });
      return amount ?? z.NEVER;
    })
    .pipe(z.int().min(min).max(max));

export const size = quantity(parseSize, SIZE_HINT);
export const duration = quantity(parseDuration, DURATION_HINT);

export const fileName = oneLine.max(MAX_NAME_CHARS);

const ID = '[A-Za-z0-9][\\w.-]{0,63}';
const ID_HINT = 'must be 1 to 64 letters, digits, "_", "." or "-", and start with a letter or digit';

export const tenantId = z.string().regex(new RegExp(`^${ID}$`), ID_HINT);
export const scriptId = tenantId;
export const scriptName = z
  .string()
  .regex(new RegExp(`^${ID}(@[1-9]\\d{0,8})?$`), `${ID_HINT}. A version follows as in "title@3"`);

export const count = z.number().meta({ type: 'integer', minimum: 0 });
export const time = z.string().meta({ format: 'date-time' });
export const sourceLine = { file: z.string(), line: count.describe('0 is work outside any line, such as compiling.') };

/** A query's values are all text. */
export const wholeNumberText = (min: number, max: number) =>
  z
    .string()
    .trim()
    .regex(/^-?\d{1,16}$/, 'must be a whole number')
    .transform(Number)
    .pipe(z.int().min(min).max(max));

export const flagText = z.enum(['true', 'false']).transform((text) => text === 'true');

/** A parameter that may be given several times. Those that are empty are left out. */
export const repeatedText = z
  .union([z.string().min(1), z.array(z.string())])
  .transform((given) => [given].flat().filter((text) => text !== ''));
