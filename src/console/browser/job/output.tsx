// What a script said, and why it stopped. All of it is the script's own text, of any length.
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { save } from '../api/client.ts';
import { bytesOf } from '../api/contents.ts';
import { type ExactJob, isLive } from '../api/jobs.ts';
import { indentJson } from '../api/json-text.ts';
import { FileList } from '../ui/file-list.tsx';
import { formatCount } from '../ui/format.ts';
import { Card, Empty, Scroller, STATUS_TONES } from '../ui/parts.tsx';
import { Downloads } from './downloads.tsx';
import { PlaceLink, type Visit } from './place.tsx';

/** Laying out megabytes of text would hold the page up. */
const MAX_SHOWN_CHARS = 100_000;

export function Text({
  label,
  text,
  maxChars = MAX_SHOWN_CHARS,
}: {
  label: string;
  text: string;
  maxChars?: number;
}): VNode {
  return (
    <>
      <Scroller label={label} class="text-box">
        <pre class="text">{text.slice(0, maxChars)}</pre>
      </Scroller>
      {text.length > maxChars && (
        <p class="muted remark">These are the first {formatCount(maxChars)} characters. The job's JSON has them all.</p>
      )}
    </>
  );
}

export function Failure({ job: { error, status, warnings }, onVisit }: { job: ExactJob; onVisit: Visit }): VNode {
  return (
    <>
      {error !== null && (
        <section class={`notice failure ${STATUS_TONES[status]}`} aria-label="Why it stopped">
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

/** Those that are not empty. */
export function useOutputParts(job: ExactJob): { label: string; text: string; note?: string }[] {
  const result = useMemo(() => indentJson(job.resultJson, MAX_SHOWN_CHARS), [job.resultJson]);
  const notUtf8 = "not UTF-8: the job's JSON has the exact bytes";
  return [
    { label: 'stdout', text: job.stdout, note: job.stdoutBase64 && notUtf8 },
    { label: 'stderr', text: job.stderr, note: job.stderrBase64 && notUtf8 },
    { label: 'result', text: result === 'null' ? '' : result },
    { label: 'exit code', text: String(job.exitCode ?? '') },
  ].filter(({ text }) => text !== '');
}

export function OutputCard({ job }: { job: ExactJob }): VNode {
  const parts = useOutputParts(job);
  const written = useMemo(() => Object.entries(job.files ?? {}), [job.files]);
  const files = [{ label: 'JSON', what: 'the job', path: '', suffix: '.json' }];
  return (
    <Card title="Output" tools={<Downloads job={job} files={files} />}>
      {parts.map(({ label, text, note }) => (
        <div key={label} class="output">
          <h3>
            {label} {note && <small>({note})</small>}
          </h3>
          <Text label={label} text={text} />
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
        <Empty>{isLive(job) ? 'Output comes when the job ends.' : 'The script printed and returned nothing.'}</Empty>
      )}
    </Card>
  );
}
