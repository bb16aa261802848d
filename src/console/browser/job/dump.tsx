// The dump: what is live, by site and by block.
import type { VNode } from 'preact';
import type { Dump, Holders, Site } from '../api/types.ts';
import { formatBytes, formatCount, plural } from '../ui/format.ts';
import { Empty, Share } from '../ui/parts.tsx';
import { type Column, PagedTable } from '../ui/table.tsx';
import { BLOCK_FILTER, blockColumns, placeColumn, type ReportContext } from './columns.tsx';
import { siteText } from './place.tsx';

type Props = ReportContext & { dump: Dump };

const NOTHING_LIVE = 'The script holds no memory of its own.';

export function Sites({ dump, holders, ...context }: Props & { holders: Holders | null | undefined }): VNode {
  if (dump.sites.length === 0) return <Empty>{NOTHING_LIVE}</Empty>;
  const ownBytes = dump.currentBytes - dump.baseline.bytes;
  const paths = new Map(holders?.sites.map((site) => [siteText(site), site.path]));
  const heldBy: Column<Site> = {
    title: 'Held by',
    cell: (site) => {
      const path = paths.get(siteText(site));
      return (
        path && (
          <code class="clipped path" title={path}>
            {path}
          </code>
        )
      );
    },
  };
  const columns: Column<Site>[] = [
    { title: 'Bytes', class: 'number', cell: ({ bytes }) => formatCount(bytes) },
    placeColumn(context),
    { title: 'Kind', cell: ({ kind }) => kind },
    { title: 'Blocks', class: 'number', cell: ({ packets }) => formatCount(packets) },
    ...(holders ? [heldBy] : []),
    { title: 'Share', class: 'wide minor', cell: ({ bytes }) => <Share share={bytes / (ownBytes || 1)} /> },
  ];
  return (
    <PagedTable
      label="Sites"
      summary={`${formatBytes(ownBytes)} at ${plural(dump.sites.length, 'site')}, and ${formatBytes(dump.baseline.bytes)} from the interpreter's start-up`}
      filterHint="Line or kind"
      textOf={siteText}
      columns={columns}
      rows={dump.sites}
    />
  );
}

export function Blocks({ dump, ...context }: Props): VNode {
  const { blocks, truncated } = dump;
  if (blocks.length === 0) {
    return <Empty>{truncated ? 'The job asked for a dump with no blocks.' : NOTHING_LIVE}</Empty>;
  }
  const all = plural(dump.currentPackets - dump.baseline.packets, 'block');
  const summary = truncated ? `The largest ${formatCount(blocks.length)} of ${all}` : `${all}, largest first`;
  return (
    <PagedTable label="Blocks" summary={summary} {...BLOCK_FILTER} columns={blockColumns(context)} rows={blocks} />
  );
}
