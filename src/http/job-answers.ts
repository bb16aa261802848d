// Answers that hold jobs. A job's output can run to many megabytes, and is then sent a piece at a time.

import type { JobText } from '../model/job.ts';
import { jobJson, jobJsonParts } from '../model/job.ts';
import { streamText } from '../support/streams.ts';
import { type Answer, JSON_TYPE } from './route.ts';

const STREAM_FROM_CHARS = 512 * 1024;

const charsOf = ({ outputJson, detailsJson }: JobText): number => (outputJson?.length ?? 0) + detailsJson.length;

const omitOutput = (job: JobText): JobText => ({ ...job, outputJson: null });

export function answerWithJob(job: JobText): Answer {
  const heldBytes = charsOf(job);
  if (heldBytes < STREAM_FROM_CHARS) return { type: JSON_TYPE, body: jobJson(job) };
  const withoutOutput = (): Answer => answerWithJob(omitOutput(job));
  return { type: JSON_TYPE, heldBytes, body: streamText(jobJsonParts(job)), withoutOutput };
}

/** `next` is left out if it is undefined. */
export function answerWithJobs(jobs: JobText[], next?: string | null): Answer {
  function* pieces(): Generator<string> {
    yield '{"jobs":[';
    for (const [index, job] of jobs.entries()) {
      if (index > 0) yield ',';
      yield* jobJsonParts(job);
    }
    yield next === undefined ? ']}' : `],"next":${JSON.stringify(next)}}`;
  }
  const heldBytes = jobs.reduce((sum, job) => sum + charsOf(job), 0);
  if (heldBytes < STREAM_FROM_CHARS) return { type: JSON_TYPE, body: [...pieces()].join('') };
  const withoutOutput = (): Answer => answerWithJobs(jobs.map(omitOutput), next);
  return { type: JSON_TYPE, heldBytes, body: streamText(pieces()), withoutOutput };
}
