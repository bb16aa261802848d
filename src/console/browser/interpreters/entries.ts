// The jobs that an interpreter's page shows. They are read from the service, so any tab finds the same ones.
import { useLayoutEffect, useState } from 'preact/hooks';
import { get } from '../api/client.ts';
import { type ExactJob, getJob, getRequest, isLive, jobsBackFrom, nullIfGone } from '../api/jobs.ts';
import type { Interpreter, Job, JobPage } from '../api/types.ts';
import { untilEnded } from '../job/poll.ts';
import { useLoaded } from '../ui/hooks.ts';

/** The page reads this many when it opens, and keeps the next as it goes on. */
const READ_ENTRIES = 25;
const MAX_ENTRIES = 200;

export interface Entry {
  job: ExactJob;
  /** Null if it ran the stored script's. */
  source: string | null;
}

export interface Entries {
  /** Oldest first. Undefined until they have been read. */
  entries: Entry[] | undefined;
  error: Error | undefined;
  add(job: Job, source: string | null): void;
  /** Reads the running job now. */
  refresh(): void;
}

async function entryOf(job: ExactJob, signal: AbortSignal): Promise<Entry> {
  return { job, source: (await getRequest(`jobs/${job.id}/request`, signal)).source };
}

/** Of the last that have ended, those that are not known. At first, also the one that is running. */
async function readEntries({ id, lastJob }: Interpreter, entries: Entry[], signal: AbortSignal): Promise<Entry[]> {
  const known = entries.map(({ job }) => job);
  const found: ExactJob[] = [];
  for await (const job of jobsBackFrom(lastJob, signal, known)) if (found.push(job) === READ_ENTRIES) break;
  if (known.length === 0) {
    const running = (await get<JobPage>('jobs?status=running', signal)).jobs.find((job) => job.interpreter === id);
    const job = running && (await getJob(running.id, signal).catch(nullIfGone));
    if (job) found.push(job);
  }
  const unknown = found.filter((job) => !known.some((one) => one.id === job.id));
  const read = await Promise.all(unknown.map((job) => entryOf(job, signal).catch(nullIfGone)));
  return read.filter((entry) => entry !== null);
}

/** `onEnded` is called when a job that was live has ended. */
export function useEntries(interpreter: Interpreter, onEnded: () => void): Entries {
  const [entries, setEntries] = useState<Entry[]>();
  /** One that is there already stays as it is. */
  const merge = (newer: Entry[]): void =>
    setEntries((old = []) => {
      const byId = new Map([...newer, ...old].map((entry) => [entry.job.id, entry]));
      // Ids begin with their time.
      return [...byId.values()].sort((one, other) => (one.job.id < other.job.id ? -1 : 1)).slice(-MAX_ENTRIES);
    });

  const read = useLoaded((signal) => readEntries(interpreter, entries ?? [], signal), [interpreter.lastJob]);
  useLayoutEffect(() => read.value && merge(read.value), [read.value]);

  // Jobs run in order, so only the first that is live can change.
  const first = entries?.find(({ job }) => isLive(job));
  const [changes, setChanges] = useState(0);
  const watched = useLoaded(
    async (signal) => first && getJob(first.job.id, signal).catch(nullIfGone),
    [first?.job.id, changes],
    (job, round) => (job ? untilEnded(job, round) : null),
  );
  useLayoutEffect(() => {
    const job = watched.value;
    if (job === undefined || watched.error !== undefined) return;
    const update = (entry: Entry): Entry => (entry.job.id === job?.id ? { ...entry, job } : entry);
    // A job that has been deleted has no end to wait for.
    setEntries((old) => (job === null ? old?.filter((entry) => entry !== first) : old?.map(update)));
    if (job === null || !isLive(job)) onEnded();
  }, [watched]);

  // Its result comes with the first reading, which keeps it exact.
  const add = (job: Job, source: string | null): void =>
    merge([{ job: { ...job, status: 'queued', resultJson: 'null' }, source }]);
  return { entries, error: read.error ?? watched.error, add, refresh: () => setChanges((old) => old + 1) };
}
