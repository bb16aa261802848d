// A job's name and status, and what can be done with it.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { ApiError, send } from '../api/client.ts';
import { isLive } from '../api/jobs.ts';
import type { Job, JobRequest, Validation } from '../api/types.ts';
import { navigate, RUN_URL } from '../routes.ts';
import { draftOf, keepDraft } from '../run/draft.ts';
import { formatTime, plural } from '../ui/format.ts';
import { useAction } from '../ui/hooks.ts';
import { Alert, StatusBadge, ViewHeading } from '../ui/parts.tsx';
import { replay } from './replay.ts';

interface Props {
  job: Job;
  request: JobRequest | undefined;
  onChanged(): void;
  onTraceSwitched(): void;
}

export function JobHead({ job, request, onChanged, onTraceSwitched }: Props): VNode {
  const action = useAction();
  const [verdict, setVerdict] = useState('');
  // The switch shows what was asked for until a reading of the job agrees, or the change fails.
  const [askedTrace, setAskedTrace] = useState<boolean | null>(null);
  if (askedTrace !== null && !action.busy && (askedTrace === job.debug.trace || action.error)) setAskedTrace(null);
  const tracing = askedTrace ?? job.debug.trace;

  const steer = (change: () => Promise<unknown>): void =>
    action.enqueue(async () => {
      try {
        await change();
      } catch (error) {
        // It ended first, which the page is about to show.
        if (!(error instanceof ApiError && error.code === 'job_ended')) throw error;
      } finally {
        onChanged();
      }
    });
  const switchTrace = (trace: boolean): void => {
    setAskedTrace(trace);
    onTraceSwitched();
    steer(() => send('PATCH', `jobs/${job.id}/debug`, JSON.stringify({ trace })));
  };
  const checkGuards = async (): Promise<void> => {
    const { valid, packets } = await send<Validation>('POST', `jobs/${job.id}/memory/validate`);
    const time = new Date().toLocaleTimeString();
    setVerdict(valid ? `At ${time} the guards of all ${plural(packets, 'block')} were whole.` : '');
  };
  const edit = (): void => {
    if (request === undefined) return;
    keepDraft(draftOf(request));
    navigate(RUN_URL);
  };

  return (
    <>
      <div class="view-head">
        <div class="job-title">
          <ViewHeading>{job.name}</ViewHeading>
          <span role="status" aria-label="Status">
            <StatusBadge status={job.status} />
          </span>
          <p class="muted facts">
            <span>{job.language}</span>
            <span>tenant {job.tenant}</span>
            <time dateTime={job.createdAt}>{formatTime(job.createdAt)}</time>
            <span>seed {job.seed}</span>
            <code>{job.id}</code>
          </p>
        </div>
        <div class="actions">
          {isLive(job) && (
            <>
              <label class="toggle">
                <input
                  type="checkbox"
                  checked={tracing}
                  onChange={(event) => switchTrace(event.currentTarget.checked)}
                />
                Trace
              </label>
              <button type="button" disabled={job.status === 'queued'} onClick={() => steer(checkGuards)}>
                Check guards
              </button>
              <button type="button" class="danger" onClick={() => steer(() => send('POST', `jobs/${job.id}/cancel`))}>
                Cancel
              </button>
            </>
          )}
          {!isLive(job) && (
            <button type="button" onClick={() => action.start(() => replay(job))}>
              Replay
            </button>
          )}
          <button type="button" aria-disabled={request === undefined} onClick={edit}>
            Edit
          </button>
        </div>
      </div>
      <Alert error={action.error} />
      {isLive(job) && verdict !== '' && (
        <p role="status" class="notice good">
          {verdict}
        </p>
      )}
    </>
  );
}
