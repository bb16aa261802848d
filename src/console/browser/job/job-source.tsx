// Finds the sources that a job's lines are in: its own, its stored script's, and those of its interpreter's earlier jobs.
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { findEarlierJob, getRequest, type JobRequests } from '../api/jobs.ts';
import type { Job, Place, Profile, Site } from '../api/types.ts';
import { jobUrl } from '../routes.ts';
import { type Loaded, useLoaded } from '../ui/hooks.ts';
import { Await, Empty } from '../ui/parts.tsx';
import type { Visit } from './place.tsx';
import { SourceCard, type Sources, sourcesOf } from './source.tsx';

function allSources({ name, sourceFile = name }: Job, { own, stored }: JobRequests): Sources {
  const sources: Sources = own.source === null ? new Map() : sourcesOf({ ...own, name: sourceFile });
  for (const [file, contents] of stored === null ? [] : sourcesOf(stored)) sources.set(file, contents);
  // An interpreter that was made from a language has an empty script, which never runs.
  if (own.source !== null && stored?.source === '') sources.delete(stored.name);
  return sources;
}

function EarlierSource({ job, file, list }: { job: Job; file: string; list(source: string): VNode }): VNode {
  const loaded = useLoaded(async (signal) => {
    const earlier = await findEarlierJob(job.previousJob, file, signal);
    return earlier && { id: earlier.id, ...(await getRequest(`jobs/${earlier.id}/request`, signal)) };
  }, []);
  return (
    <Await loaded={loaded}>
      {(earlier) =>
        earlier === null ? (
          <Empty>
            This is the source of an earlier job in the interpreter, which is too far back or no longer kept.
          </Empty>
        ) : (
          <>
            {list(earlier.source ?? '')}
            <p class="muted card-note">
              This is the source of <a href={jobUrl(earlier.id)}>an earlier job</a> in the interpreter.
            </p>
          </>
        )
      }
    </Await>
  );
}

interface Props {
  job: Job;
  requests: Loaded<JobRequests>;
  sites: Site[] | undefined;
  profile: Profile | null | undefined;
  visited: Place | null;
  onVisit: Visit;
}

export function JobSource({ job, requests: { value, error }, ...shown }: Props): VNode {
  const sources = useMemo(() => value && allSources(job, value), [value, job.sourceFile]);
  const elsewhere = {
    has: (file: string): boolean => job.interpreter !== undefined && /#\d+$/.test(file),
    show: (file: string, list: (source: string) => VNode): VNode => (
      <EarlierSource key={file} job={job} file={file} list={list} />
    ),
  };
  const name = job.sourceFile ?? job.name;
  return (
    <SourceCard
      language={job.language}
      stop={job}
      sources={{ value: sources, error }}
      name={name}
      elsewhere={elsewhere}
      {...shown}
    />
  );
}
