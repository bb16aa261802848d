// The lists of jobs.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { get } from '../api/client.ts';
import type { Job, JobPage, Load } from '../api/types.ts';
import { jobUrl, RUN_URL } from '../routes.ts';
import { formatCount, formatMs, shortId } from '../ui/format.ts';
import { useLoaded } from '../ui/hooks.ts';
import { Await, Bytes, Card, Empty, STATUS_TONES, StatusBadge, Time } from '../ui/parts.tsx';
import { type Column, PAGE_ROWS, StepButton, Table } from '../ui/table.tsx';
import { everyPoll } from './poll.ts';

const QUEUE_ROWS = 10;

function JobLink({ job: { id, name, script } }: { job: Job }): VNode {
  return (
    <a href={jobUrl(id)} class="job-link">
      <bdi class="clipped">{script ?? name}</bdi> <code class="muted minor">{shortId(id)}</code>
    </a>
  );
}

const COLUMNS: Column<Job>[] = [
  { title: 'Job', cell: (job) => <JobLink job={job} /> },
  { title: 'Status', class: 'status', cell: ({ status }) => <StatusBadge status={status} /> },
  { title: 'Language', class: 'minor', cell: ({ language }) => language },
  { title: 'Tenant', class: 'wide minor', cell: ({ tenant }) => tenant },
  { title: 'Peak', class: 'number', cell: ({ memory }) => <Bytes bytes={memory.maximumBytes} /> },
  { title: 'Limit', class: 'number minor', cell: ({ limits }) => <Bytes bytes={limits.memoryBytes} /> },
  { title: 'Time', class: 'number minor', cell: ({ usage }) => formatMs(usage.runMs) },
  {
    title: 'Created',
    class: 'number minor',
    cell: ({ createdAt }) => <Time iso={createdAt} />,
  },
];

const idOf = ({ id }: Job): string => id;

async function loadQueue(signal: AbortSignal): Promise<Job[]> {
  const read = (status: string): Promise<JobPage> => get(`jobs?status=${status}&limit=${QUEUE_ROWS}`, signal);
  const [running, queued] = await Promise.all([read('running'), read('queued')]);
  // A job that started between the two reads is in both.
  return [...running.jobs, ...queued.jobs.filter(({ id }) => !running.jobs.some((job) => job.id === id))];
}

export function Queue({ load }: { load: Load | undefined }): VNode {
  const loaded = useLoaded(loadQueue, [], everyPoll);
  const total = load === undefined ? 0 : load.runningJobs + load.queuedJobs;
  const shown = loaded.value?.length ?? 0;
  const isCut = shown >= QUEUE_ROWS && total > shown;
  return (
    <Card
      title="Queue"
      tools={
        isCut && (
          <span class="muted">
            The newest {shown} of {formatCount(total)}
          </span>
        )
      }
    >
      <Await loaded={loaded}>
        {(jobs) =>
          jobs.length === 0 ? (
            <Empty>No job is running or waiting.</Empty>
          ) : (
            <Table label="Queue" columns={COLUMNS} rows={jobs} keyOf={idOf} />
          )
        }
      </Await>
    </Card>
  );
}

export function RecentJobs(): VNode {
  const [status, setStatus] = useState('');
  /** The cursors that led to this page. */
  const [cursors, setCursors] = useState<string[]>([]);
  const cursor = cursors.at(-1);
  const query = new URLSearchParams({ limit: String(PAGE_ROWS), ...(status && { status }), ...(cursor && { cursor }) });
  const loaded = useLoaded((signal) => get<JobPage>(`jobs?${query}`, signal), [status, cursor], everyPoll);
  const filter = (
    <select
      aria-label="Show jobs by status"
      value={status}
      onChange={({ currentTarget }) => {
        setStatus(currentTarget.value);
        setCursors([]);
      }}
    >
      <option value="">any status</option>
      {Object.keys(STATUS_TONES).map((name) => (
        <option key={name}>{name}</option>
      ))}
    </select>
  );
  const none =
    status === '' && cursor === undefined ? (
      <Empty>
        No jobs yet. <a href={RUN_URL}>Start with an example.</a>
      </Empty>
    ) : (
      <Empty>No such jobs.</Empty>
    );
  return (
    <Card title="Recent jobs" tools={filter}>
      <Await loaded={loaded}>
        {({ jobs, next }) => (
          <>
            {jobs.length === 0 ? none : <Table label="Recent jobs" columns={COLUMNS} rows={jobs} keyOf={idOf} />}
            {(next !== null || cursor !== undefined) && (
              <div class="pager">
                <StepButton label="Newer" onPress={cursor !== undefined && (() => setCursors(cursors.slice(0, -1)))} />
                <StepButton
                  label="Older"
                  onPress={next !== null && next !== cursor && (() => setCursors([...cursors, next]))}
                />
              </div>
            )}
          </>
        )}
      </Await>
    </Card>
  );
}
