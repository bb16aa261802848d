// An interpreter's memory: its figures, and the sites that hold most, each with its growth in the last job.
import type { VNode } from 'preact';
import { getReport } from '../api/client.ts';
import { jobsBackFrom, nullIfGone, wasUndone } from '../api/jobs.ts';
import type { Dump, Interpreter, Place, Site } from '../api/types.ts';
import { PlaceLink, placeText, shortPlaceText, type Visit } from '../job/place.tsx';
import { formatBytes, formatCount, formatGrowth, plural } from '../ui/format.ts';
import { useLoaded } from '../ui/hooks.ts';
import { Await, Bar, Bytes, Card, Empty, Figure } from '../ui/parts.tsx';
import { type Column, Table } from '../ui/table.tsx';

const SHOWN_SITES = 12;

type Held = Pick<Dump, 'currentBytes' | 'sites'>;

interface Reading extends Held {
  /** What it held before its last job. Null if it has had none, or that is no longer known. */
  before: Held | null;
}

/** The dumps are those of its jobs, since the interpreter's own may by now have the next job's effects too. */
async function read({ id, lastJob }: Interpreter, signal: AbortSignal): Promise<Reading> {
  const dumpOf = (path: string): Promise<Held> => getReport<Dump>(`${path}/memory/active`, signal, 'blocks');
  /** The last two jobs whose effects stayed, the later first. */
  const lasting: string[] = [];
  for await (const job of jobsBackFrom(lastJob, signal)) {
    if (!wasUndone(job)) lasting.push(job.id);
    if (job.previousJob === undefined && job.setupJob !== undefined) lasting.push(job.setupJob);
    if (lasting.length >= (lasting[0] === lastJob ? 2 : 1)) break;
  }
  const [now = null, before = null] = await Promise.all(
    lasting.slice(0, 2).map((job) => dumpOf(`jobs/${job}`).catch(nullIfGone)),
  );
  if (now === null) return { ...(await dumpOf(`interpreters/${id}`)), before: null };
  return { ...now, before: lasting[0] === lastJob ? before : now };
}

const keyOf = (site: Site): string => `${placeText(site)} ${site.kind}`;

function Growth({ bytes }: { bytes: number }): VNode {
  return <span class={`growth ${bytes > 0 ? 'warn' : bytes < 0 ? 'good' : 'quiet'}`}>{formatGrowth(bytes)}</span>;
}

interface Props {
  interpreter: Interpreter;
  canVisit(place: Place): boolean;
  onVisit: Visit;
}

function TopSites({
  reading: { sites, before },
  canVisit,
  onVisit,
}: { reading: Reading } & Omit<Props, 'interpreter'>): VNode {
  if (sites.length === 0) return <Empty>Its jobs hold no memory yet.</Empty>;
  const earlier = new Map(before?.sites.map((site) => [keyOf(site), site.bytes]));
  const growth = (site: Site): VNode | false => {
    const bytes = site.bytes - (earlier.get(keyOf(site)) ?? 0);
    return before !== null && bytes !== 0 && <Growth bytes={bytes} />;
  };
  const place = (site: Site): VNode =>
    canVisit(site) ? (
      <PlaceLink place={site} onVisit={onVisit} />
    ) : (
      <span class="place" title={placeText(site)}>
        {shortPlaceText(site)}
      </span>
    );
  const columns: Column<Site>[] = [
    { title: 'Live', class: 'number', cell: ({ bytes }) => <Bytes bytes={bytes} /> },
    { title: 'Growth', class: 'number', cell: growth },
    { title: 'Line', cell: place },
    { title: 'Kind', class: 'wide', cell: ({ kind }) => kind },
    { title: 'Blocks', class: 'number minor', cell: ({ packets }) => formatCount(packets) },
  ];
  return <Table label="Sites" columns={columns} rows={sites.slice(0, SHOWN_SITES)} keyOf={keyOf} />;
}

export function MemoryPanel({ interpreter, ...visiting }: Props): VNode {
  const { lastJob, memory, limits } = interpreter;
  const loaded = useLoaded((signal) => read(interpreter, signal), [lastJob]);
  const reading = loaded.value;
  const count = reading?.sites.length ?? 0;
  return (
    <div class="stack">
      <dl class="card figures in-two" aria-label="Memory">
        <Figure label="Live" note={<Bar share={memory.currentBytes / limits.memoryBytes} />}>
          <Bytes bytes={memory.currentBytes} /> <small>of {formatBytes(limits.memoryBytes)}</small>
        </Figure>
        <Figure label="Growth" note="in the last job">
          {reading?.before ? <Growth bytes={reading.currentBytes - reading.before.currentBytes} /> : '–'}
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
        <Await loaded={loaded}>{(value) => <TopSites reading={value} {...visiting} />}</Await>
      </Card>
    </div>
  );
}
