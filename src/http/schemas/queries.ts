// The queries and the form that the routes which make jobs take.
import { z } from 'zod';
import { flagText, repeatedText } from '../../model/fields.ts';
import { memoryBytes, timeMs, waitMs } from '../../model/limits.ts';
import {
  FUNCTIONS_DESCRIPTION,
  interpreterId,
  language,
  main,
  name,
  RETURN_DESCRIPTION,
  script,
} from '../../model/request.ts';

const upload = z.string().meta({ format: 'binary' });

export const formBody = z.object({
  source: upload.optional().describe('The script, unless the query has `main`.'),
  file: z.array(upload).optional().describe('Each goes into `files` under its file name, whatever its part is named.'),
});

export const waitQuery = z.strictObject({
  wait: flagText
    .optional()
    .describe(
      '`false` answers 202 at once. Otherwise hanging up cancels the work, unless it has an `Idempotency-Key`.',
    ),
});

/** What the request of a raw body or a form says in the query. */
export const rawFields = {
  language: language.min(1).optional(),
  interpreter: interpreterId.min(1).optional(),
  name: name.optional(),
  main: main.optional(),
  env: repeatedText.optional().describe('`NAME=VALUE`, once for each variable.'),
  returnFiles: repeatedText.optional().describe(`${RETURN_DESCRIPTION} Once for each pattern.`),
  functions: repeatedText.optional().describe(`${FUNCTIONS_DESCRIPTION} Once for each name.`),
  memory: memoryBytes.optional(),
  timeMs: timeMs.optional(),
  waitMs: waitMs.optional(),
};

export const batchQuery = waitQuery.extend({ script: script.optional() });
export const jobQuery = batchQuery.extend(rawFields);
export type JobQuery = z.infer<typeof jobQuery>;
