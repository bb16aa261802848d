// The Job view. It polls while the job is live, and reads each report once more when it has ended.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { findReport, found, get, getReport, isRefusal } from '../api/client.ts';
import { type ExactJob, getJob, getJobRequests, isLive, ranOutOfTime } from '../api/jobs.ts';
import type { Dump, Place, Profile, Timeline } from '../api/types.ts';
import { OVERVIEW_URL } from '../routes.ts';
import { useLoaded, useTitle } from '../ui/hooks.ts';
import { Alert, Await, Empty, ViewHeading } from '../ui/parts.tsx';
import { CallAnswer } from './call.tsx';
import { ChartCard } from './chart.tsx';
import { Explanation } from './explanation.tsx';
import { Figures } from './figures.tsx';
import { JobHead } from './head.tsx';
import { HoldersCard, useHolders } from './job-holders.tsx';
import { JobSource } from './job-source.tsx';
import { Failure, OutputCard } from './output.tsx';
import { POLL_MS, untilEnded } from './poll.ts';
import { type ReportName, Reports } from './reports.tsx';

/** A job is paused while it writes a dump or a profile. */
const DUMP_POLL_MS = 1500;

function firstReport(job: ExactJob): ReportName {
  const { debug, status } = job;
  if (debug.leaks && status === 'ok') return 'Leaks';
  if (debug.trace) return 'Trace';
  if (debug.profile && debug.stacks) return 'Flame graph';
  return debug.profile || ranOutOfTime(job) ? 'Profile' : 'Sites';
}

function JobDetails({ job, refresh }: { job: ExactJob; refresh(): void }): VNode {
  const { id, status } = job;
  const live = isLive(job);
  const requests = useLoaded((signal) => getJobRequests(job, signal), [job.setupJob]);
  const timeline = useLoaded(
    (signal) => get<Timeline>(`jobs/${id}/memory/timeline`, signal),
    [status],
    () => (live ? POLL_MS : null),
  );
  const dumpPollMs = (): number | null => (live ? DUMP_POLL_MS : null);
  const dump = useLoaded(
    (signal) => getReport<Dump>(`jobs/${id}/memory/active`, signal, 'blocks'),
    [status],
    dumpPollMs,
  );
  const profile = useLoaded((signal) => findReport<Profile>(`jobs/${id}/profile`, signal), [status], dumpPollMs);
  const holders = useHolders(job);
  const held = holders.wanted ? found(holders.value) : null;
  const steps = found(profile.value);
  const [chosenReport, setReport] = useState<ReportName | null>(null);
  const [visited, setVisited] = useState<Place | null>(null);
  // A new object each time, so that a second click on the same place scrolls to it again.
  const visit = ({ file, line }: Place): void => setVisited({ file, line });
  const holdersCard = <HoldersCard job={job} holders={holders} onVisit={visit} />;
  const leadsWithHolders = !live && held !== null;
  return (
    <>
      <JobHead job={job} requests={requests.value} onChanged={refresh} onTraceSwitched={() => setReport('Trace')} />
      {job.exactCall && <CallAnswer key={job.exactCall.id} jobId={id} call={job.exactCall} onAnswered={refresh} />}
      <Failure job={job} onVisit={visit}>
        <Explanation job={job} holders={held} dump={dump.value} profile={steps} onVisit={visit} />
      </Failure>
      <Figures job={job} />
      <div class="job-layout">
        <div class="stack">
          {leadsWithHolders && holdersCard}
          <JobSource
            job={job}
            requests={requests}
            sites={dump.value?.sites}
            profile={steps}
            visited={visited}
            onVisit={visit}
          />
          {!leadsWithHolders && holdersCard}
        </div>
        <div class="stack beside">
          <ChartCard job={job} timeline={timeline} />
          <OutputCard job={job} onEnded={refresh} />
        </div>
      </div>
      <Reports
        job={job}
        dump={dump}
        profile={profile}
        holders={held}
        selected={chosenReport ?? firstReport(job)}
        onSelect={setReport}
        onVisit={visit}
      />
    </>
  );
}

export function JobView({ id }: { id: string }): VNode {
  const [changes, setChanges] = useState(0);
  const loaded = useLoaded((signal) => getJob(id, signal), [changes], untilEnded);
  const { value: job, error } = loaded;
  useTitle(job === undefined ? 'Job' : `${job.name}: ${job.status}`);
  if (isRefusal(error, 404)) {
    return (
      <Empty>
        <ViewHeading>No such job</ViewHeading>
        <Alert error={error} />
        <a href={OVERVIEW_URL}>See the recent jobs</a>
      </Empty>
    );
  }
  return (
    <div class="stack">
      <Await loaded={loaded}>
        {(value) => <JobDetails job={value} refresh={() => setChanges((old) => old + 1)} />}
      </Await>
    </div>
  );
}
