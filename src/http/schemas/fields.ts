// The kinds of field that several requests share.
import { z } from 'zod';
import { parseSize } from '../../size.ts';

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

/** A query's values are all text. */
export const wholeNumberText = (min: number, max: number) =>
  z
    .string()
    .regex(/^-?\d{1,16}$/, 'must be a whole number')
    .transform(Number)
    .pipe(z.int().min(min).max(max));

export const flagText = z.enum(['true', 'false']).transform((text) => text === 'true');

/** Names stand in reports that have a line for each block, so none may hold a line break or steer a terminal. */
export const fileName = z
  .string()
  .min(1)
  .max(MAX_NAME_CHARS)
  .refine((name) => !/[\p{Cc}\p{Cs}\u2028\u2029]/u.test(name), 'must be text with no control character or line break');

export const tenantId = z
  .string()
  .regex(
    /^[A-Za-z0-9][\w.-]{0,63}$/,
    'must be 1 to 64 letters, digits, "_", "." or "-", and start with a letter or digit',
  );
