// The columns that several reports share.
import type { VNode } from 'preact';
import type { Block, Job, Place } from '../api/types.ts';
import { formatAddress, formatCount } from '../ui/format.ts';
import type { Column } from '../ui/table.tsx';
import { PlaceLink, placeText, shortPlaceText, type Visit } from './place.tsx';

export interface ReportContext {
  job: Job;
  onVisit: Visit;
  /** Null for a job that cannot be replayed. */
  onReplay: ((debug: Partial<Job['debug']>) => void) | null;
}

export function placeColumn({ onVisit }: ReportContext): Column<Place> {
  return { title: 'Line', cell: (place) => <PlaceLink place={place} onVisit={onVisit} /> };
}

/** None for a job that cannot be replayed. */
export function breakColumns<Row extends { serial: number }>(
  { onReplay }: ReportContext,
  isAllocation = (_: Row) => true,
): Column<Row>[] {
  if (onReplay === null) return [];
  const cell = (row: Row): VNode | false =>
    isAllocation(row) && (
      <button type="button" class="link" onClick={() => onReplay({ breakOnMalloc: row.serial })}>
        Replay and break here
      </button>
    );
  return [{ title: 'Debug', cell }];
}

function Origin({ block, onVisit }: { block: Block; onVisit: Visit }): VNode {
  const { stack = [] } = block;
  return (
    <>
      <PlaceLink place={block} onVisit={onVisit} />
      {stack.length > 0 && (
        <details class="frames">
          <summary>stack</summary>
          <pre>{stack.map((frame) => `${frame.function}  ${shortPlaceText(frame)}`).join('\n')}</pre>
        </details>
      )}
    </>
  );
}

export function blockColumns<Row extends Block>(context: ReportContext, ...more: Column<Row>[]): Column<Row>[] {
  return [
    { title: 'Bytes', class: 'number', cell: ({ size }) => formatCount(size) },
    { title: 'Line', cell: (block) => <Origin block={block} onVisit={context.onVisit} /> },
    { title: 'Kind', cell: ({ kind }) => kind },
    { title: 'Allocation', class: 'number', cell: ({ serial }) => `#${serial}` },
    { title: 'Address', class: 'minor', cell: ({ start }) => <code>{formatAddress(start)}</code> },
    ...more,
    {
      title: 'Tag',
      class: 'wide',
      cell: ({ tag }) =>
        tag && (
          <bdi class="clipped" title={tag}>
            {tag}
          </bdi>
        ),
    },
    ...breakColumns<Row>(context),
  ];
}

export const BLOCK_FILTER = {
  filterHint: 'Line, kind, tag or #allocation',
  keyOf: ({ serial }: Block): number => serial,
  textOf: (block: Block): string => `${placeText(block)} ${block.kind} #${block.serial} ${block.tag ?? ''}`,
};
