// The kinds of field that several schemas share.
import { z } from 'zod';
import { oneLine } from './files.ts';
import { parseSize } from './size.ts';

const MAX_NAME_CHARS = 255;
const SIZE_HINT = 'must be a number of bytes, or a size such as "4MiB"';

export const size = (minBytes: number, maxBytes: number) =>
  z
    .union([z.number(), z.string()], SIZE_HINT)
    .transform((given, context) => {
      const bytes = typeof given === 'number' ? given : parseSize(given);
      if (bytes === null) context.issues.push({ code: 'custom', message: SIZE_HINT, input: given });
      return bytes ?? z.NEVER;
    })
    .pipe(z.int().min(minBytes).max(maxBytes));

export const fileName = oneLine.max(MAX_NAME_CHARS);

export const tenantId = z
  .string()
  .regex(
    /^[A-Za-z0-9][\w.-]{0,63}$/,
    'must be 1 to 64 letters, digits, "_", "." or "-", and start with a letter or digit',
  );

export const count = z.number().meta({ type: 'integer', minimum: 0 });
export const time = z.string().meta({ format: 'date-time' });
export const sourceLine = { file: z.string(), line: count.describe('0 is work outside any line, such as compiling.') };

/** A query's values are all text. */
export const wholeNumberText = (min: number, max: number) =>
  z
    .string()
    .regex(/^-?\d{1,16}$/, 'must be a whole number')
    .transform(Number)
    .pipe(z.int().min(min).max(max));

export const flagText = z.enum(['true', 'false']).transform((text) => text === 'true');

/** A parameter that may be given several times. */
export const repeatedText = z
  .union([z.string(), z.array(z.string())])
  .transform((given) => (typeof given === 'string' ? [given] : given));
