// What grew and what shrank, between another job's dump and this one's.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { get, getReport } from '../api/client.ts';
import { jobBefore } from '../api/jobs.ts';
import type { Diff, Job, JobPage } from '../api/types.ts';
import { jobUrl } from '../routes.ts';
import { CODE_FIELD } from '../run/fields.tsx';
import { formatChange, formatTime, plural, shortId } from '../ui/format.ts';
import { useLoaded } from '../ui/hooks.ts';
import { Alert, Await, Empty, Growth } from '../ui/parts.tsx';
import { type Column, PagedTable } from '../ui/table.tsx';
import { placeColumn, type ReportContext } from './columns.tsx';
import { Downloads, type JobFile } from './downloads.tsx';
import { siteText } from './place.tsx';

const OFFERED_JOBS = 50;
const JOB_ID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/;

export const diffPath = (fromId: string): string => `/memory/diff?from=${fromId}`;

const filesOf = (fromId: string): JobFile[] => [
  { label: 'text', what: 'the difference', path: `${diffPath(fromId)}&format=text`, suffix: '-diff.txt' },
  { label: 'pprof', what: 'the difference', path: `${diffPath(fromId)}&format=pprof`, suffix: '-diff.pb.gz' },
];

/** By their ids, with what the list says of each. `before` is the job that left the state that this one began with. */
async function readOffers(
  job: Job,
  signal: AbortSignal,
): Promise<{ before: string | null; offers: Map<string, string> }> {
  const [before, { jobs }] = await Promise.all([
    jobBefore(job, signal).then((found) => found?.id ?? null),
    get<JobPage>(`jobs?${new URLSearchParams({ tenant: job.tenant, limit: String(OFFERED_JOBS) })}`, signal),
  ]);
  const offers = new Map<string, string>();
  if (before !== null) offers.set(before, `The job before, ${shortId(before)}`);
  for (const { id, status, createdAt, name, script = name, sourceFile = script } of jobs) {
    if (id === job.id || id === before || status === 'queued') continue;
    offers.set(id, `${formatTime(createdAt)}, ${status}, ${shortId(id)}, ${sourceFile}`);
  }
  return { before, offers };
}

function Changes({ fromId, ...context }: ReportContext & { fromId: string }): VNode {
  const { job } = context;
  const loaded = useLoaded((signal) => getReport<Diff>(`jobs/${job.id}${diffPath(fromId)}`, signal), [job.status]);
  const columns: Column<Diff['sites'][number]>[] = [
    { title: 'Growth', class: 'number', cell: ({ bytes }) => <Growth bytes={bytes} /> },
    placeColumn(context),
    { title: 'Kind', cell: ({ kind }) => kind },
    { title: 'Blocks', class: 'wide', cell: ({ packets }) => formatChange(packets) },
  ];
  const other = <a href={jobUrl(fromId)}>job {shortId(fromId)}</a>;
  const table = ({ bytes, sites, truncated }: Diff): VNode => {
    if (sites.length === 0) return <Empty>Every site holds as much as in {other}.</Empty>;
    const summary = (
      <>
        <Growth bytes={bytes} /> since {other}, at {plural(sites.length, 'site')}
        {truncated && '; some were left out'}
      </>
    );
    return (
      <PagedTable
        label="Changes"
        summary={summary}
        filterHint="Line or kind"
        textOf={siteText}
        columns={columns}
        rows={sites}
      />
    );
  };
  return <Await loaded={loaded}>{table}</Await>;
}

export function Comparison(context: ReportContext): VNode {
  const { job } = context;
  const { value, error } = useLoaded((signal) => readOffers(job, signal), [job.previousJob, job.setupJob]);
  const [picked, setPicked] = useState<string | null>(null);
  const [typed, setTyped] = useState('');
  const typedId = JOB_ID.exec(typed.toLowerCase())?.[0];
  const pickedId = picked ?? value?.before ?? '';
  const fromId = typed.trim() === '' ? pickedId : (typedId ?? '');
  return (
    <>
      <div class="compare">
        <label for="compared">Compare with</label>
        <select
          id="compared"
          value={typed.trim() === '' ? pickedId : ''}
          onChange={({ currentTarget }) => {
            setPicked(currentTarget.value);
            setTyped('');
          }}
        >
          <option value="">a recent job…</option>
          {[...(value?.offers ?? [])].map(([id, label]) => (
            <option key={id} value={id}>
              {label}
            </option>
          ))}
        </select>
        <input
          type="text"
          {...CODE_FIELD}
          aria-label="Id of the other job"
          placeholder="or any job's id or URL"
          value={typed}
          onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        />
        {fromId !== '' && <Downloads job={job} files={filesOf(fromId)} />}
      </div>
      <Alert error={error} />
      {fromId === '' ? (
        <Empty>
          {typed.trim() === ''
            ? 'Choose a job, to see which lines hold more here than there.'
            : 'That is no whole job id.'}
        </Empty>
      ) : (
        <Changes key={fromId} fromId={fromId} {...context} />
      )}
    </>
  );
}
