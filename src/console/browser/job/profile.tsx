// The profile: where the steps went, and what each line allocated.
import type { VNode } from 'preact';
import { isLive } from '../api/jobs.ts';
import type { Profile } from '../api/types.ts';
import { formatCount, plural } from '../ui/format.ts';
import { Bytes, Empty, Share } from '../ui/parts.tsx';
import { type Column, PagedTable } from '../ui/table.tsx';
import { placeColumn, type ReportContext } from './columns.tsx';
import { placeText } from './place.tsx';

type Line = Profile['lines'][number];

const ALLOCATION_COLUMNS: Column<Line>[] = [
  { title: 'Allocated', class: 'number', cell: ({ allocatedBytes }) => <Bytes bytes={allocatedBytes} /> },
  { title: 'Allocations', class: 'number', cell: ({ allocations }) => formatCount(allocations) },
];

export function ProfileLines({ profile, ...context }: ReportContext & { profile: Profile }): VNode {
  const { lines, steps, hasAllocations, truncated } = profile;
  const { job, onReplay } = context;
  const columns: Column<Line>[] = [
    { title: 'Steps', class: 'number', cell: (line) => formatCount(line.steps) },
    placeColumn(context),
    ...(hasAllocations ? ALLOCATION_COLUMNS : []),
    { title: 'Share of the steps', class: 'wide minor', cell: (line) => <Share share={line.steps / steps} /> },
  ];
  const cut = truncated ? '; the profile was cut short' : '';
  return (
    <>
      {lines.length === 0 ? (
        <Empty>{isLive(job) ? 'No step has been sampled yet.' : 'The job ended before a step was sampled.'}</Empty>
      ) : (
        <PagedTable
          label="Profile"
          summary={`${plural(steps, 'step')} at ${plural(lines.length, 'line')}, sampled${cut}`}
          filterHint="Line"
          textOf={placeText}
          columns={columns}
          rows={lines}
        />
      )}
      {!hasAllocations && onReplay && !isLive(job) && (
        <p class="card-note">
          <button type="button" class="link" onClick={() => onReplay({ profile: true })}>
            Replay and count what each line allocates
          </button>
        </p>
      )}
    </>
  );
}
