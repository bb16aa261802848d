// A job's name and status, and what can be done with it.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { send } from '../api/client.ts';
import { isLive, type JobRequests, unlessEnded, wasUndone } from '../api/jobs.ts';
import type { Job, Validation } from '../api/types.ts';
import { interpreterUrl, navigate, RUN_URL } from '../routes.ts';
import { draftOf, keepDraft, recallDraft } from '../run/draft.ts';
import { ScriptLink } from '../scripts/script-link.tsx';
import { plural, shortId } from '../ui/format.ts';
import { useAction } from '../ui/hooks.ts';
import { Alert, StatusBadge, Time, ViewHeading } from '../ui/parts.tsx';
import { canReplay, replay } from './start.ts';

export const UNDONE = 'The interpreter is as it was before this job.';

interface Props {
  job: Job;
  requests: JobRequests | undefined;
  onChanged(): void;
  onTraceSwitched(): void;
}

export function JobHead({ job, requests, onChanged, onTraceSwitched }: Props): VNode {
  const action = useAction();
  const [verdict, setVerdict] = useState('');
  // The switch shows what was asked for until a reading of the job agrees, or the change fails.
  const [askedTrace, setAskedTrace] = useState<boolean | null>(null);
  if (askedTrace !== null && !action.busy && (askedTrace === job.debug.trace || action.error)) setAskedTrace(null);
  const tracing = askedTrace ?? job.debug.trace;
  const peak = job.memory.maximumAtMalloc;

  const steer = (change: () => Promise<unknown>): void =>
    action.enqueue(() => change().catch(unlessEnded).finally(onChanged));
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
    if (requests === undefined) return;
    const { own, stored } = requests;
    // A setup job does not know its script's name. One that failed is likely to be the draft's.
    const scriptId = job.script?.split('@')[0] ?? (job.status === 'ok' ? '' : recallDraft()?.scriptId);
    keepDraft(draftOf(stored === null ? own : { ...stored, inputJson: own.inputJson }, scriptId));
    navigate(RUN_URL);
  };

  return (
    <>
      <div class="view-head">
        <div class="job-title">
          <ViewHeading>{job.sourceFile ?? job.name}</ViewHeading>
          <span role="status" aria-label="Status">
            <StatusBadge status={job.status} />
          </span>
          <p class="muted facts">
            <span>{job.language}</span>
            {job.script !== undefined && <ScriptLink name={job.script} tenant={job.tenant} />}
            {job.interpreter !== undefined && (
              <span>
                interpreter <a href={interpreterUrl(job.interpreter)}>{shortId(job.interpreter)}</a>
              </span>
            )}
            <span>tenant {job.tenant}</span>
            <Time iso={job.createdAt} />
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
          {!isLive(job) && canReplay(job) && (
            <button type="button" onClick={() => action.start(() => replay(job))}>
              Replay
            </button>
          )}
          {!isLive(job) && canReplay(job) && Boolean(peak) && (
            <button
              type="button"
              onClick={() => action.start(() => replay(job, { breakOnMalloc: peak, holders: true }))}
            >
              Replay and stop at the peak
            </button>
          )}
          {job.interpreter === undefined && (
            <button type="button" aria-disabled={requests === undefined} onClick={edit}>
              Edit
            </button>
          )}
        </div>
      </div>
      <Alert error={action.error} />
      {requests?.own.setup !== undefined && !isLive(job) && job.status !== 'ok' && (
        <p class="notice warn">
          This setup failed, so {job.interpreter === undefined ? 'no script was stored' : 'no interpreter was made'}.
        </p>
      )}
      {job.interpreter !== undefined &&
        requests !== undefined &&
        requests.own.setup === undefined &&
        wasUndone(job) && <p class="notice quiet">{UNDONE}</p>}
      {isLive(job) && verdict !== '' && (
        <p role="status" class="notice good">
          {verdict}
        </p>
      )}
    </>
  );
}
