// The sentence that a stopped job's page begins with: who holds the memory, or where the steps went.
import type { ComponentChild, VNode } from 'preact';
import { ranOutOfTime } from '../api/jobs.ts';
import type { Dump, Holders, Job, Profile } from '../api/types.ts';
import { PlaceLink, type Visit } from './place.tsx';

/** Up to this many lines are named, and after the first only those with this share of the steps. */
const MAX_LINES = 3;
const MIN_SHARE = 0.15;

/** Rounded down, as the service's own sentence is. */
const percent = (share: number): string => `${Math.floor(100 * share)}%`;

function whoHolds({ explanation }: Holders): ComponentChild[] {
  return explanation.split(/`(.+?)`(?=[ ,;.])/).map((text, at) =>
    at % 2 === 0 ? (
      text
    ) : (
      <code key={at} class="path">
        {text}
      </code>
    ),
  );
}

/** No line is to blame if one large request met the limit while little was in use. */
function whoAllocated({ sites: [site], currentBytes }: Dump, { limits }: Job, onVisit: Visit): ComponentChild[] {
  if (site === undefined || currentBytes < limits.memoryBytes / 2) return [];
  return [
    <PlaceLink key={0} place={site} onVisit={onVisit} />,
    ` allocated ${percent(site.bytes / currentBytes)} of the memory.`,
  ];
}

function whereStepsWent({ lines, steps }: Profile, onVisit: Visit): ComponentChild[] {
  const named = lines.slice(0, MAX_LINES).filter((line, at) => line.steps > (at === 0 ? 0 : steps * MIN_SHARE));
  return named.flatMap((line, at) => [
    `${percent(line.steps / steps)} ${at === 0 ? 'of the steps went to' : 'to'} `,
    <PlaceLink key={at} place={line} onVisit={onVisit} />,
    at === named.length - 1 ? '.' : ', ',
  ]);
}

interface Props {
  job: Job;
  /** Null if the job has none, and undefined while that is not known. */
  holders: Holders | null | undefined;
  dump: Dump | undefined;
  profile: Profile | null | undefined;
  onVisit: Visit;
}

function sentenceOf({ job, holders, dump, profile, onVisit }: Props): ComponentChild[] {
  if (ranOutOfTime(job)) return profile ? whereStepsWent(profile, onVisit) : [];
  if (job.status === 'memory_limit' && holders === null && dump) return whoAllocated(dump, job, onVisit);
  return holders && (job.status === 'memory_limit' || job.status === 'breakpoint') ? whoHolds(holders) : [];
}

export function Explanation(props: Props): VNode | null {
  const sentence = sentenceOf(props);
  if (sentence.length === 0) return null;
  return (
    <p class="explanation" role="status" aria-label="Explanation">
      {sentence}
    </p>
  );
}
