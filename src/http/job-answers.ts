// Answers that hold jobs. A job's output can run to many megabytes, and is then sent a piece at a time.

import type { JobText } from '../model/job.ts';
import { jobJson, jobJsonPieces } from '../model/job.ts';
import { isEncoded } from '../model/output.ts';
import { streamText } from '../support/streams.ts';
import { type Answer, JSON_TYPE } from './route.ts';

const STREAM_FROM_CHARS = 512 * 1024;

const charsOf = ({ output, detailsJson }: JobText): number => (output?.length ?? 0) + detailsJson.length;

const omitOutput = (job: JobText): JobText => ({ ...job, output: null });

export function answerWithJob(job: JobText): Answer {
  const heldBytes = charsOf(job);
  if (heldBytes < STREAM_FROM_CHARS && isEncoded(job)) return { type: JSON_TYPE, body: jobJson(job) };
  const withoutOutput = (): Answer => answerWithJob(omitOutput(job));
  return { type: JSON_TYPE, heldBytes, body: streamText(jobJsonPieces(job)), withoutOutput };
}

/** `next` is left out if it is undefined. */
export function answerWithJobs(jobs: JobText[], next?: string | null): Answer {
  function* pieces(): Generator<string> {
    yield '{"jobs":[';
    for (const [index, job] of jobs.entries()) {
      if (index > 0) yield ',';
      yield* jobJsonPieces(job);
    }
    yield next === undefined ? ']}' : `],"next":${JSON.stringify(next)}}`;
  }
  const heldBytes = jobs.reduce((sum, job) => sum + charsOf(job), 0);
  if (heldBytes < STREAM_FROM_CHARS && jobs.every(isEncoded)) return { type: JSON_TYPE, body: [...pieces()].join('') };
  const withoutOutput = (): Answer => answerWithJobs(jobs.map(omitOutput), next);
  return { type: JSON_TYPE, heldBytes, body: streamText(pieces()), withoutOutput };
}
