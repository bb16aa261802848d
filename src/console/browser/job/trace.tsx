// The trace: its latest events while the job is live, and all that were kept once it has ended.
import type { VNode } from 'preact';
import { get, getReport } from '../api/client.ts';
import { isLive } from '../api/jobs.ts';
import type { Trace } from '../api/types.ts';
import { formatAddress, formatCount, plural } from '../ui/format.ts';
import { useLoaded } from '../ui/hooks.ts';
import { Await, Empty } from '../ui/parts.tsx';
import { type Column, PAGE_ROWS, PagedTable } from '../ui/table.tsx';
import { breakColumns, placeColumn, type ReportContext } from './columns.tsx';
import { placeText } from './place.tsx';

type TraceEvent = Trace['events'][number];

const POLL_MS = 700;

/** A busy script makes far more events than could be followed, so this finds the end and reads a page before it. */
async function getTail(path: string, signal: AbortSignal): Promise<Trace> {
  const { next } = await get<Trace>(`${path}?after=${Number.MAX_SAFE_INTEGER}`, signal);
  return get<Trace>(`${path}?after=${Math.max((next ?? 0) - PAGE_ROWS, 0)}&limit=${PAGE_ROWS}`, signal);
}

function summaryOf({ events, next, dropped }: Trace): string {
  if (next !== null) return `The latest of ${plural(next, 'event')} so far`;
  const lost = dropped === 0 ? '' : `; ${formatCount(dropped)} earlier ones were dropped`;
  return `${plural(events.length, 'event')}, oldest first${lost}`;
}

function NoEvents({ job, onReplay }: ReportContext): VNode {
  if (isLive(job)) {
    return (
      <Empty>
        {job.debug.trace ? 'Waiting for an allocation or a free.' : 'Switch on Trace, above, to record events.'}
      </Empty>
    );
  }
  return (
    <Empty>
      <p>No allocation or free was traced.</p>
      {onReplay && (
        <button type="button" onClick={() => onReplay({ trace: true })}>
          Replay with the trace on
        </button>
      )}
    </Empty>
  );
}

export function TraceReport(context: ReportContext): VNode {
  const { job } = context;
  const live = isLive(job);
  const path = `jobs/${job.id}/memory/trace`;
  const loaded = useLoaded(
    (signal) => (live ? getTail(path, signal) : getReport<Trace>(path, signal)),
    [live, job.debug.trace],
    () => (live ? POLL_MS : null),
  );
  const columns: Column<TraceEvent>[] = [
    { title: 'Event', cell: ({ op }) => <code class={op}>{op}</code> },
    { title: 'Bytes', class: 'number', cell: ({ size }) => formatCount(size) },
    placeColumn(context),
    { title: 'Allocation', class: 'number', cell: ({ serial }) => `#${serial}` },
    { title: 'Address', class: 'wide minor', cell: ({ address }) => <code>{formatAddress(address)}</code> },
    ...breakColumns<TraceEvent>(context, ({ op }) => op === 'ckalloc'),
  ];
  return (
    <Await loaded={loaded}>
      {(trace) =>
        trace.events.length === 0 ? (
          <NoEvents {...context} />
        ) : (
          <PagedTable
            label="Events"
            summary={summaryOf(trace)}
            filterHint="Event, line, address or #allocation"
            textOf={(event) => `${event.op} ${placeText(event)} #${event.serial} ${formatAddress(event.address)}`}
            columns={columns}
            rows={trace.events}
          />
        )
      }
    </Await>
  );
}
