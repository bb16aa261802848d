// A script's calls to its caller's functions: the answer's body, what is stored of each call, and what may be said against an answer.
import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { HostAnswer } from '../../sandboxes/types.ts';
import { count } from './fields.ts';
import type { JsonBody } from './json-scanner.ts';
import { Problem } from './problem.ts';
import { formatSize, MIB } from './size.ts';
import { validate } from './validate.ts';

const MAX_FUNCTIONS = 1000;
/** For all the answers of one job, as they are stored. */
export const MAX_ANSWER_BYTES = 16 * MIB;
const MAX_ASKED_CHARS = 200;
const RESULT_START = '{"result":';

export const functionNames = z
  .array(z.string().regex(/^[A-Za-z_]\w{0,63}$/, 'must be 1 to 64 letters, digits or "_", and not start with a digit'))
  .max(MAX_FUNCTIONS);

export const call = z
  .strictObject({
    id: count.describe('Counts from 1.'),
    name: z.string(),
    args: z.array(z.unknown()).describe('They may hold 64-bit integers.'),
  })
  .meta({ id: 'Call' });

export const answerBody = z
  .strictObject({
    // The scanner has put the index of its text here.
    result: z.unknown().describe('Any JSON value, converted as `input` is.'),
    error: z.string().describe('In place of `result`: an error that the script can catch.'),
  })
  .partial()
  .meta({ id: 'Answer' });

/** An `answerBody` as it is stored and compared: JSON, with the result as the caller wrote it. */
export type AnswerText = string;

export const resultAnswer = (resultJson: string): AnswerText => `${RESULT_START}${resultJson}}`;
export const errorAnswer = (error: string): AnswerText => JSON.stringify({ error });

export function checkAnswer({ value, inputs }: JsonBody): AnswerText {
  const { result, error } = validate(answerBody, value, 'body');
  if (typeof result === 'number' && error === undefined) return resultAnswer(inputs[result] as string);
  if (result === undefined && error !== undefined) return errorAnswer(error);
  throw new Problem(
    'invalid_request',
    error === undefined ? 'result or error is required.' : 'Give result or error, not both.',
  );
}

export function readAnswer(text: AnswerText): HostAnswer {
  if (!text.startsWith(RESULT_START)) return JSON.parse(text);
  return { resultJson: new TextEncoder().encode(text.slice(RESULT_START.length, -1)) };
}

/** Short and fit for a message, and the same only for the same call. */
export function askedText(name: string, argsJson: string): string {
  const text = `${name}(${argsJson.slice(1, -1)})`;
  if (text.length <= MAX_ASKED_CHARS) return text;
  // Through UTF-8, as the stores have it: the cut may leave half a surrogate pair.
  const start = Buffer.from(text.slice(0, MAX_ASKED_CHARS)).toString();
  return `${start}… (SHA-256 ${createHash('sha256').update(text).digest('base64url')})`;
}

export interface CallRecord {
  /** From `askedText`. */
  asked: string;
  answer: AnswerText | null;
}

/** A call that is about to be asked. */
export interface NewCall {
  id: number;
  asked: string;
  /** What the earlier answers have left of `MAX_ANSWER_BYTES`. */
  roomBytes: number;
}

export interface GivenAnswer {
  callId: number;
  text: AnswerText;
  /** Whose job it must be; null for anyone's. */
  tenant: string | null;
}

/** What a store makes of an answer. `unknown` is for the job or the call. */
export type AnswerVerdict = 'stored' | 'same' | 'other' | 'late' | 'too large' | 'unknown';

export function refusalOfAnswer(
  verdict: Exclude<AnswerVerdict, 'stored' | 'same'>,
  id: string,
  callId: number,
): Problem {
  switch (verdict) {
    case 'other':
      return new Problem('conflict', `Call ${callId} of the job ${id} already has another answer.`);
    case 'late':
      return new Problem('job_ended', `The answer comes too late: the job ${id} ended without one to call ${callId}.`);
    case 'too large':
      return new Problem(
        'body_too_large',
        `The answers of one job may add up to ${formatSize(MAX_ANSWER_BYTES)}. Send a smaller one, or an error.`,
      );
    case 'unknown':
      return new Problem('not_found', `The job ${id} has not asked for an answer to call ${callId}.`);
  }
}
