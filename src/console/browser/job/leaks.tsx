// What was never freed, even by closing the interpreter.
import type { VNode } from 'preact';
import { getReport } from '../api/client.ts';
import { isLive } from '../api/jobs.ts';
import type { Leaks } from '../api/types.ts';
import { formatCount, plural } from '../ui/format.ts';
import { useLoaded } from '../ui/hooks.ts';
import { Await, Empty } from '../ui/parts.tsx';
import { PagedTable } from '../ui/table.tsx';
import { BLOCK_FILTER, blockColumns, type ReportContext } from './columns.tsx';

type Leak = Leaks['unfreed'][number];

function FirstBytes({ hex }: { hex: string }): VNode {
  const pairs = hex.match(/[\da-f]{2}/gi) ?? [];
  const text = String.fromCharCode(...pairs.map((pair) => Number.parseInt(pair, 16)));
  return <code title={pairs.join(' ')}>{text.replace(/[^ -~]/g, '·')}</code>;
}

function Unfreed(context: ReportContext): VNode {
  const loaded = useLoaded((signal) => getReport<Leaks>(`jobs/${context.job.id}/memory/leaks`, signal, 'unfreed'), []);
  const columns = blockColumns<Leak>(context, {
    title: 'First bytes',
    cell: ({ firstBytes }) => <FirstBytes hex={firstBytes} />,
  });
  return (
    <Await loaded={loaded}>
      {({ unfreed, unfreedBytes, allocations, truncated }) => {
        if (unfreed.length === 0 && !truncated) {
          return <Empty>No leaks: all {plural(allocations, 'allocation')} were freed.</Empty>;
        }
        const where = truncated
          ? `; these are the largest ${formatCount(unfreed.length)}`
          : ` in ${plural(unfreed.length, 'block')}`;
        const summary = `${plural(unfreedBytes, 'byte')} never freed${where}`;
        return <PagedTable label="Leaks" summary={summary} {...BLOCK_FILTER} columns={columns} rows={unfreed} />;
      }}
    </Await>
  );
}

export function LeaksReport(context: ReportContext): VNode {
  const { job, onReplay } = context;
  if (job.debug.leaks)
    return isLive(job) ? <Empty>Leaks are known when the job ends.</Empty> : <Unfreed {...context} />;
  return (
    <Empty>
      <p>This job did not look for leaks.</p>
      {onReplay && (
        <button type="button" onClick={() => onReplay({ leaks: true })}>
          Replay and look for leaks
        </button>
      )}
    </Empty>
  );
}
