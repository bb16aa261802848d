// The Job view. It polls while the job is live, and reads each report once more when it has ended.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { get, getReport, isRefusal } from '../api/client.ts';
import { type ExactJob, getJob, getJobRequests, isLive } from '../api/jobs.ts';
import type { Dump, Place, Timeline } from '../api/types.ts';
import { OVERVIEW_URL } from '../routes.ts';
import { useLoaded, useTitle } from '../ui/hooks.ts';
import { Alert, Await, Empty, ViewHeading } from '../ui/parts.tsx';
import { ChartCard } from './chart.tsx';
import { Figures } from './figures.tsx';
import { JobHead } from './head.tsx';
import { JobSource } from './job-source.tsx';
import { Failure, OutputCard } from './output.tsx';
import { POLL_MS, untilEnded } from './poll.ts';
import { type ReportName, Reports } from './reports.tsx';

/** A job is paused while it writes a dump. */
const DUMP_POLL_MS = 1500;

function firstReport({ debug, status }: ExactJob): ReportName {
  if (debug.leaks && status === 'ok') return 'Leaks';
  return debug.trace ? 'Trace' : 'Sites';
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
  const dump = useLoaded(
    (signal) => getReport<Dump>(`jobs/${id}/memory/active`, signal, 'blocks'),
    [status],
    () => (live ? DUMP_POLL_MS : null),
  );
  const [chosenReport, setReport] = useState<ReportName | null>(null);
  const [visited, setVisited] = useState<Place | null>(null);
  // A new object each time, so that a second click on the same place scrolls to it again.
  const visit = ({ file, line }: Place): void => setVisited({ file, line });
  return (
    <>
      <JobHead job={job} requests={requests.value} onChanged={refresh} onTraceSwitched={() => setReport('Trace')} />
      <Failure job={job} onVisit={visit} />
      <Figures job={job} />
      <div class="job-layout">
        <JobSource job={job} requests={requests} sites={dump.value?.sites} visited={visited} onVisit={visit} />
        <div class="stack">
          <ChartCard job={job} timeline={timeline} />
          <OutputCard job={job} />
        </div>
      </div>
      <Reports job={job} dump={dump} selected={chosenReport ?? firstReport(job)} onSelect={setReport} onVisit={visit} />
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
