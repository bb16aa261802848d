// What a script said, and why it stopped. All of it is the script's own text, of any length.
import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { save } from '../api/client.ts';
import { bytesOf } from '../api/contents.ts';
import { type ExactJob, isLive } from '../api/jobs.ts';
import { indentJson } from '../api/json-text.ts';
import { FileList } from '../ui/file-list.tsx';
import { formatCount } from '../ui/format.ts';
import { useFollowing } from '../ui/hooks.ts';
import { Card, Empty, Scroller, STATUS_TONES } from '../ui/parts.tsx';
import { Downloads } from './downloads.tsx';
import { MAX_LIVE_CHARS, useLiveOutput } from './live-output.ts';
import { PlaceLink, type Visit } from './place.tsx';

/** Laying out megabytes of text would hold the page up. */
export const MAX_SHOWN_CHARS = 100_000;
export const MAX_ONE_LINE_CHARS = 80;

interface TextProps {
  label: string;
  text: string;
  maxChars?: number;
  /** More is to come, so the box follows its end. */
  grows?: boolean;
}

export function Text({ label, text, maxChars = MAX_SHOWN_CHARS, grows = false }: TextProps): VNode {
  const shown = useRef<HTMLPreElement>(null);
  const keepAtEnd = useFollowing(() => shown.current?.parentElement);
  useLayoutEffect(() => void (grows && keepAtEnd()), [text]);
  return (
    <>
      <Scroller label={label} class="text-box">
        <pre ref={shown} class="text">
          {text.slice(0, maxChars)}
        </pre>
      </Scroller>
      {text.length > maxChars && (
        <p class="muted remark">These are the first {formatCount(maxChars)} characters. The job's JSON has them all.</p>
      )}
    </>
  );
}

interface FailureProps {
  job: ExactJob;
  onVisit: Visit;
  /** What explains it. */
  children: ComponentChildren;
}

export function Failure({ job: { error, status, warnings }, onVisit, children }: FailureProps): VNode {
  return (
    <>
      {error !== null && (
        <section class={`notice failure ${STATUS_TONES[status]}`} aria-label="Why it stopped">
          {children}
          {error.line > 0 && (
            <p>
              Stopped at <PlaceLink place={error} onVisit={onVisit} />
            </p>
          )}
          <Text label="Message" text={error.message} />
          {error.traceback !== '' && (
            <details>
              <summary>Traceback</summary>
              <Text label="Traceback" text={error.traceback} />
            </details>
          )}
        </section>
      )}
      {warnings.map((warning) => (
        <p key={warning} class="notice warn">
          {warning}
        </p>
      ))}
    </>
  );
}

interface OutputPart {
  label: string;
  text: string;
  note?: string;
}

/** Those that are not empty. `onEnded` is called as soon as a running job ends. */
export function useOutputParts(job: ExactJob, onEnded: () => void): OutputPart[] {
  const live = useLiveOutput(job, onEnded);
  const result = useMemo(() => indentJson(job.resultJson, MAX_SHOWN_CHARS), [job.resultJson]);
  const notUtf8 = "not UTF-8: the job's JSON has the exact bytes";
  const stream = (label: 'stdout' | 'stderr'): OutputPart => {
    if (!isLive(job)) return { label, text: job[label], note: job[`${label}Base64`] && notUtf8 };
    const { text, isCut } = live[label];
    return { label, text, note: isCut ? `the latest ${formatCount(MAX_LIVE_CHARS)} characters` : undefined };
  };
  return [
    stream('stdout'),
    stream('stderr'),
    { label: 'result', text: result === 'null' ? '' : result },
    { label: 'exit code', text: String(job.exitCode ?? '') },
  ].filter(({ text }) => text !== '');
}

export function OutputCard({ job, onEnded }: { job: ExactJob; onEnded(): void }): VNode {
  const parts = useOutputParts(job, onEnded);
  const written = useMemo(() => Object.entries(job.files ?? {}), [job.files]);
  const files = [{ label: 'JSON', what: 'the job', path: '', suffix: '.json' }];
  return (
    <Card title="Output" tools={<Downloads job={job} files={files} />}>
      {parts.map(({ label, text, note }) => (
        <div key={label} class="output">
          <h3>
            {label} {note && <small>({note})</small>}
          </h3>
          <Text label={label} text={text} grows={isLive(job)} />
        </div>
      ))}
      {job.files !== undefined && !isLive(job) && (
        <div class="output">
          <h3>files</h3>
          {written.length === 0 ? (
            <p class="muted">The script wrote no file that was asked for.</p>
          ) : (
            <FileList
              label="Returned files"
              files={written}
              action="Download"
              onAction={([path, contents]) => save(bytesOf(contents), path.slice(path.lastIndexOf('/') + 1))}
            />
          )}
        </div>
      )}
      {parts.length === 0 && (
        <Empty>{isLive(job) ? 'Nothing has been printed yet.' : 'The script printed and returned nothing.'}</Empty>
      )}
    </Card>
  );
}
