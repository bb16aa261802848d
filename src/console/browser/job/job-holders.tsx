// A job's holders: those that were kept when it ended, or those of a running job when they are asked for.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { findReport, found, type Missing } from '../api/client.ts';
import { isLive } from '../api/jobs.ts';
import type { Holders, Job } from '../api/types.ts';
import { type Loaded, useAction, useLoaded } from '../ui/hooks.ts';
import { Alert, Await, Card } from '../ui/parts.tsx';
import { Downloads, type JobFile } from './downloads.tsx';
import { HolderTree } from './holders.tsx';
import { PlaceLink, type Visit } from './place.tsx';
import { canReplay, replay } from './start.ts';

const TEXT: JobFile = {
  label: 'text',
  what: 'the holders',
  path: '/memory/holders?format=text',
  suffix: '-holders.txt',
};
const SNAPSHOT: JobFile = {
  label: 'DevTools',
  what: 'the heap',
  path: '/memory/holders?format=heapsnapshot',
  suffix: '.heapsnapshot',
};

export interface JobHolders extends Loaded<Holders | Missing> {
  /** False if there are none to read. */
  wanted: boolean;
  look(): void;
}

/** Searching a running job's heap pauses it and counts in its tenant's share, so the reader has to ask for that. */
export function useHolders(job: Job): JobHolders {
  const [looks, setLooks] = useState(0);
  const live = isLive(job);
  const wanted = live ? looks > 0 : job.status === 'memory_limit' || job.debug.holders === true;
  const { value, error } = useLoaded(
    async (signal) => (wanted ? findReport<Holders>(`jobs/${job.id}/memory/holders`, signal) : undefined),
    [live, looks],
  );
  return { ...(wanted && { value, error }), wanted, look: () => setLooks((old) => old + 1) };
}

export function HoldersCard({ job, holders, onVisit }: { job: Job; holders: JobHolders; onVisit: Visit }): VNode {
  const replaying = useAction();
  const live = isLive(job);
  const isFound = Boolean(found(holders.value));
  const lacksSnapshot = !live && !job.debug.holders;
  const tools = (
    <div class="actions">
      {live && (
        <button type="button" disabled={job.status === 'queued'} onClick={holders.look}>
          {holders.wanted ? 'Look again' : 'Find the holders'}
        </button>
      )}
      {lacksSnapshot && canReplay(job) && (isFound || !holders.wanted) && (
        <button type="button" class="link" onClick={() => replaying.start(() => replay(job, { holders: true }))}>
          {isFound ? 'Replay for DevTools' : 'Replay with holders'}
        </button>
      )}
      {isFound && <Downloads job={job} files={lacksSnapshot ? [TEXT] : [TEXT, SNAPSHOT]} />}
    </div>
  );
  return (
    <Card title="Who holds the memory" tools={tools}>
      <Alert error={replaying.error} />
      {holders.wanted ? (
        <Await loaded={holders}>
          {(report) => (
            <HolderTree report={report} showPlace={(place) => <PlaceLink place={place} onVisit={onVisit} />} />
          )}
        </Await>
      ) : (
        <p class="muted card-note">
          {live
            ? 'Finding them pauses the job for a moment.'
            : 'This is kept for a job that meets its memory limit, or runs with Holders on.'}
        </p>
      )}
    </Card>
  );
}
