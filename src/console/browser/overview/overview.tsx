// The Overview: the load, the tenants, the queue and the recent jobs, as far as the key reaches.
import type { VNode } from 'preact';
import { get } from '../api/client.ts';
import type { Caller, Load } from '../api/types.ts';
import { formatBytes, formatCount, plural } from '../ui/format.ts';
import { useLoaded, useTitle } from '../ui/hooks.ts';
import { Await, Bar, Bytes, Figure, ViewHeading } from '../ui/parts.tsx';
import { Queue, RecentJobs } from './jobs.tsx';
import { everyPoll } from './poll.ts';
import { Tenants } from './tenants.tsx';

function Totals({ load }: { load: Load }): VNode {
  return (
    <dl class="card figures">
      <Figure label="Running" note="on a worker now">
        {formatCount(load.runningJobs)}
      </Figure>
      <Figure label="Queued" note="for a worker or for budget">
        {formatCount(load.queuedJobs)}
      </Figure>
      <Figure label="Reserved" note={<Bar share={load.reservedBytes / load.budgetBytes} />}>
        <Bytes bytes={load.reservedBytes} /> <small>of {formatBytes(load.budgetBytes)}</small>
      </Figure>
      <Figure label="Live now" note={plural(load.currentPackets, 'block')}>
        <Bytes bytes={load.currentBytes} />
      </Figure>
      <Figure label="Peak" note="since the service started">
        <Bytes bytes={load.maximumBytes} />
      </Figure>
      <Figure label="Allocations" note={`${formatCount(load.totalFrees)} freed`}>
        {formatCount(load.totalMallocs)}
      </Figure>
    </dl>
  );
}

export function Overview({ caller }: { caller: Caller }): VNode {
  const path = caller.admin ? 'memory' : `tenants/${caller.tenant}/memory`;
  const load = useLoaded((signal) => get<Load>(path, signal), [], everyPoll);
  useTitle('Overview');
  return (
    <div class="stack">
      <div class="view-head">
        <ViewHeading>Overview</ViewHeading>
      </div>
      <Await loaded={load}>{(value) => <Totals load={value} />}</Await>
      <Tenants caller={caller} />
      <Queue load={load.value} />
      <RecentJobs />
    </div>
  );
}
