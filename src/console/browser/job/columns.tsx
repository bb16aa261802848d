// The columns that several reports share.
import type { VNode } from 'preact';
import type { Block, Job, Place } from '../api/types.ts';
import { formatAddress, formatCount } from '../ui/format.ts';
import type { Column } from '../ui/table.tsx';
import { PlaceLink, placeText, shortPlaceText, type Visit } from './place.tsx';

export interface ReportContext {
  job: Job;
  onVisit: Visit;
  onReplay(debug: Partial<Job['debug']>): void;
}

export function placeColumn({ onVisit }: ReportContext): Column<Place> {
  return { title: 'Line', cell: (place) => <PlaceLink place={place} onVisit={onVisit} /> };
}

export function BreakButton({ serial, onReplay }: { serial: number } & Pick<ReportContext, 'onReplay'>): VNode {
  return (
    <button type="button" class="link" onClick={() => onReplay({ breakOnMalloc: serial })}>
      Replay and break here
    </button>
  );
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

export function blockColumns<Row extends Block>(
  { onVisit, onReplay }: ReportContext,
  ...more: Column<Row>[]
): Column<Row>[] {
  return [
    { title: 'Bytes', class: 'number', cell: ({ size }) => formatCount(size) },
    { title: 'Line', cell: (block) => <Origin block={block} onVisit={onVisit} /> },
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
    { title: 'Debug', cell: ({ serial }) => <BreakButton serial={serial} onReplay={onReplay} /> },
  ];
}

export const BLOCK_FILTER = {
  filterHint: 'Line, kind, tag or #allocation',
  keyOf: ({ serial }: Block): number => serial,
  textOf: (block: Block): string => `${placeText(block)} ${block.kind} #${block.serial} ${block.tag ?? ''}`,
};
