// Who holds the memory: a tree of names, each with what would be freed without it.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Missing } from '../api/client.ts';
import type { Holder, Holders, Place } from '../api/types.ts';
import { formatBytes, plural } from '../ui/format.ts';
import { Bytes, Empty, Share } from '../ui/parts.tsx';
import { type Column, Table } from '../ui/table.tsx';

/** A holder starts open if it holds this much, as a share of what the largest does. */
const MIN_SHARE_TO_OPEN = 0.5;

interface Row {
  holder: Holder;
  parent: Holder | null;
  /** The paths that lead to it, since its own need not be unique. */
  key: string;
  depth: number;
  isOpen: boolean;
}

function rowsOf(holders: Holder[], toggled: Record<string, boolean>): Row[] {
  const openBytes = (holders[0]?.retainedBytes ?? 0) * MIN_SHARE_TO_OPEN;
  const under = (above: Row | null): Row[] =>
    (above?.holder.holds ?? holders).flatMap((holder) => {
      const key = `${above?.key ?? ''}\n${holder.path} ${holder.kind} ${holder.line}`;
      const isOpen = toggled[key] ?? holder.retainedBytes >= openBytes;
      const row = { holder, parent: above?.holder ?? null, key, depth: (above?.depth ?? -1) + 1, isOpen };
      return isOpen ? [row, ...under(row)] : [row];
    });
  return under(null);
}

function Name({ row: { holder, parent, depth, isOpen }, onToggle }: { row: Row; onToggle(): void }): VNode {
  const inherited = parent !== null && holder.path.startsWith(parent.path) ? parent.path : '';
  const path = (
    <>
      <code class="path">
        <span>{inherited}</span>
        {holder.path.slice(inherited.length)}
      </code>
      {holder.alsoHeldBy !== null && (
        <small>
          {' '}
          also held by <code class="path">{holder.alsoHeldBy}</code>
        </small>
      )}
    </>
  );
  const shared = {
    class: 'branch',
    title: `${holder.kind}, ${plural(holder.objects, 'object')}`,
    style: { '--depth': depth },
  };
  if (holder.holds.length === 0) return <span {...shared}>{path}</span>;
  return (
    <button type="button" {...shared} aria-expanded={isOpen} onClick={onToggle}>
      {path}
    </button>
  );
}

interface Props {
  report: Holders | Missing;
  /** Leaves out the shares, which a side panel has no room for. */
  narrow?: boolean;
  showPlace(place: Place): VNode;
}

export function HolderTree({ report, narrow = false, showPlace }: Props): VNode {
  const [toggled, setToggled] = useState<Record<string, boolean>>({});
  if ('missing' in report) return <p class="muted card-note">{report.missing}</p>;
  const { holders, currentBytes, garbageBytes, truncated } = report;
  const name = (row: Row): VNode => (
    <Name row={row} onToggle={() => setToggled((old) => ({ ...old, [row.key]: !row.isOpen }))} />
  );
  const share: Column<Row> = {
    title: 'Share',
    class: 'minor',
    cell: ({ holder }) => <Share share={holder.retainedBytes / currentBytes} />,
  };
  const columns: Column<Row>[] = [
    { title: 'Holder', class: 'wide', cell: name },
    { title: 'Holds', class: 'number', cell: ({ holder }) => <Bytes bytes={holder.retainedBytes} /> },
    ...(narrow ? [] : [share]),
    { title: 'Made at', cell: ({ holder }) => showPlace(holder) },
  ];
  const notes = [
    garbageBytes > 0 && `${formatBytes(garbageBytes)} is garbage, which a collection would free.`,
    truncated && 'The search was cut short, so these may hold more than is shown.',
  ].filter(Boolean);
  return (
    <>
      {holders.length === 0 ? (
        <Empty>No name of the script holds any memory.</Empty>
      ) : (
        <div class="holders">
          <Table label="Holders" columns={columns} rows={rowsOf(holders, toggled)} />
        </div>
      )}
      {notes.length > 0 && <p class="muted card-note">{notes.join(' ')}</p>}
    </>
  );
}
