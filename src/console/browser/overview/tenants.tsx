// Each tenant's use against its budget.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { get } from '../api/client.ts';
import type { Caller, Load, Tenant } from '../api/types.ts';
import { formatCount } from '../ui/format.ts';
import { useLoaded } from '../ui/hooks.ts';
import { Await, Bar, Bytes, Card } from '../ui/parts.tsx';
import { type Column, Pager, Table } from '../ui/table.tsx';
import { everyPoll } from './poll.ts';

/** Each row costs a request at every poll. */
const PAGE_TENANTS = 10;

type Row = Load & { id: string };

const COLUMNS: Column<Row>[] = [
  { title: 'Tenant', cell: ({ id }) => <strong class="clipped">{id}</strong> },
  {
    title: 'Use',
    class: 'wide minor',
    cell: (row) => <Bar share={row.currentBytes / row.budgetBytes} behind={row.reservedBytes / row.budgetBytes} />,
  },
  { title: 'Live', class: 'number', cell: (row) => <Bytes bytes={row.currentBytes} /> },
  { title: 'Reserved', class: 'number', cell: (row) => <Bytes bytes={row.reservedBytes} /> },
  { title: 'Budget', class: 'number', cell: (row) => <Bytes bytes={row.budgetBytes} /> },
  { title: 'Running', class: 'number minor', cell: (row) => formatCount(row.runningJobs) },
  { title: 'Queued', class: 'number minor', cell: (row) => formatCount(row.queuedJobs) },
];

async function loadPage(
  caller: Caller,
  wantedPage: number,
  signal: AbortSignal,
): Promise<{ rows: Row[]; page: number; total: number }> {
  const tenants = caller.admin
    ? (await get<{ tenants: Tenant[] }>('tenants', signal)).tenants
    : [{ id: caller.tenant }];
  const page = Math.min(wantedPage, Math.ceil(tenants.length / PAGE_TENANTS) - 1);
  const reads = tenants
    .slice(page * PAGE_TENANTS, (page + 1) * PAGE_TENANTS)
    .map(async ({ id }) => ({ id, ...(await get<Load>(`tenants/${id}/memory`, signal)) }));
  // A tenant may have been removed since the list was read.
  const rows = (await Promise.allSettled(reads)).flatMap((read) => (read.status === 'fulfilled' ? read.value : []));
  return { rows, page, total: tenants.length };
}

export function Tenants({ caller }: { caller: Caller }): VNode {
  const [wantedPage, setPage] = useState(0);
  const loaded = useLoaded((signal) => loadPage(caller, wantedPage, signal), [wantedPage], everyPoll);
  return (
    <Card title="Tenants" tools={<span class="muted minor">A running job reserves its whole limit</span>}>
      <Await loaded={loaded}>
        {({ rows, page, total }) => (
          <>
            <Table label="Tenants" columns={COLUMNS} rows={rows} keyOf={({ id }) => id} />
            {total > PAGE_TENANTS && <Pager page={page} pageRows={PAGE_TENANTS} total={total} onPage={setPage} />}
          </>
        )}
      </Await>
    </Card>
  );
}
