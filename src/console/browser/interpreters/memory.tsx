// An interpreter's memory: its figures, its holders, and the sites that hold most, each with its growth in the last job.
import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { findReport, getReport, type Missing } from '../api/client.ts';
import { jobBefore, lastingJob, nullIfGone } from '../api/jobs.ts';
import type { Diff, Dump, Holders, Interpreter, Place, Site } from '../api/types.ts';
import { diffPath } from '../job/compare.tsx';
import { HolderTree } from '../job/holders.tsx';
import { PlaceLink, placeText, shortPlaceText, siteText, type Visit } from '../job/place.tsx';
import { formatBytes, formatCount, plural } from '../ui/format.ts';
import { type Loaded, useLoaded } from '../ui/hooks.ts';
import { Await, Bar, Bytes, Card, Empty, Figure, Growth } from '../ui/parts.tsx';
import { type Column, Table } from '../ui/table.tsx';

const SHOWN_SITES = 12;
const PAUSE_MS = 300;

const NO_GROWTH = { bytes: 0, sites: [] };

interface Reading extends Pick<Dump, 'sites'> {
  /** What its last job changed. Null if it has had none, or that is no longer known. */
  growth: Pick<Diff, 'bytes' | 'sites'> | null;
}

/** The dumps are those of its jobs, since the interpreter's own may by now have the next job's effects too. */
async function read({ id, lastJob }: Interpreter, signal: AbortSignal): Promise<Reading> {
  const dumpOf = (path: string): Promise<Dump> => getReport<Dump>(`${path}/memory/active`, signal, 'blocks');
  const last = await lastingJob(lastJob, signal);
  const dump = last && (await dumpOf(`jobs/${last.id}`).catch(nullIfGone));
  if (last === null || dump === null) return { ...(await dumpOf(`interpreters/${id}`)), growth: null };
  if (last.id !== lastJob) return { ...dump, growth: NO_GROWTH };
  const before = await jobBefore(last, signal);
  const growth = before && (await getReport<Diff>(`jobs/${last.id}${diffPath(before.id)}`, signal).catch(nullIfGone));
  return { ...dump, growth };
}

function TopSites({
  reading: { sites, growth },
  showPlace,
}: {
  reading: Reading;
  showPlace(place: Place): VNode;
}): VNode {
  if (sites.length === 0) return <Empty>Its jobs hold no memory yet.</Empty>;
  const changes = new Map(growth?.sites.map((site) => [siteText(site), site.bytes]));
  const change = (site: Site): VNode | false => {
    const bytes = changes.get(siteText(site)) ?? 0;
    return bytes !== 0 && <Growth bytes={bytes} />;
  };
  const columns: Column<Site>[] = [
    { title: 'Live', class: 'number', cell: ({ bytes }) => <Bytes bytes={bytes} /> },
    { title: 'Growth', class: 'number', cell: change },
    { title: 'Line', cell: showPlace },
    { title: 'Kind', class: 'wide', cell: ({ kind }) => kind },
    { title: 'Blocks', class: 'number minor', cell: ({ packets }) => formatCount(packets) },
  ];
  return <Table label="Sites" columns={columns} rows={sites.slice(0, SHOWN_SITES)} keyOf={siteText} />;
}

/** The search takes a turn in the interpreter, so it waits for a pause between entries. */
function useKeptHolders({ id, lastJob }: Interpreter, isIdle: boolean): Loaded<Holders | Missing | undefined> {
  const [pausedAfter, setPausedAfter] = useState<string | null>();
  useLayoutEffect(() => {
    const timer = isIdle ? setTimeout(() => setPausedAfter(lastJob), PAUSE_MS) : undefined;
    return () => clearTimeout(timer);
  }, [lastJob, isIdle]);
  return useLoaded(
    async (signal) =>
      pausedAfter === undefined ? undefined : findReport<Holders>(`interpreters/${id}/memory/holders`, signal),
    [pausedAfter],
  );
}

interface Props {
  interpreter: Interpreter;
  /** No entry is queued or running. */
  isIdle: boolean;
  canVisit(place: Place): boolean;
  onVisit: Visit;
}

export function MemoryPanel({ interpreter, isIdle, canVisit, onVisit }: Props): VNode {
  const { lastJob, memory, limits } = interpreter;
  const loaded = useLoaded((signal) => read(interpreter, signal), [lastJob]);
  const holders = useKeptHolders(interpreter, isIdle);
  const reading = loaded.value;
  const count = reading?.sites.length ?? 0;
  const showPlace = (place: Place): VNode =>
    place.line === 0 || canVisit(place) ? (
      <PlaceLink place={place} onVisit={onVisit} />
    ) : (
      <span class="place" title={placeText(place)}>
        {shortPlaceText(place)}
      </span>
    );
  return (
    <div class="stack">
      <dl class="card figures in-two" aria-label="Memory">
        <Figure label="Live" note={<Bar share={memory.currentBytes / limits.memoryBytes} />}>
          <Bytes bytes={memory.currentBytes} /> <small>of {formatBytes(limits.memoryBytes)}</small>
        </Figure>
        <Figure label="Growth" note="in the last job">
          {reading?.growth ? <Growth bytes={reading.growth.bytes} /> : '–'}
        </Figure>
        <Figure label="Peak" note="since it was made">
          <Bytes bytes={memory.maximumBytes} />
        </Figure>
        <Figure
          label="Blocks"
          note={`${formatCount(memory.totalMallocs)} allocated, ${formatCount(memory.totalFrees)} freed`}
        >
          {formatCount(memory.currentPackets)}
        </Figure>
      </dl>
      <Card title="Who holds the memory">
        <Await loaded={holders}>{(report) => <HolderTree report={report} showPlace={showPlace} narrow />}</Await>
      </Card>
      <Card
        title="Sites that hold most"
        tools={
          count > SHOWN_SITES && (
            <span class="muted">
              {SHOWN_SITES} of {plural(count, 'site')}
            </span>
          )
        }
      >
        <Await loaded={loaded}>{(value) => <TopSites reading={value} showPlace={showPlace} />}</Await>
      </Card>
    </div>
  );
}
