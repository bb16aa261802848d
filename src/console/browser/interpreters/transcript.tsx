// What was entered at an interpreter's prompt, each with what came of it.
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { type ExactJob, isLive, wasUndone } from '../api/jobs.ts';
import type { Place } from '../api/types.ts';
import { dialectOf } from '../code/syntax.ts';
import { CallAnswer } from '../job/call.tsx';
import { UNDONE } from '../job/head.tsx';
import { MAX_ONE_LINE_CHARS, Text, useOutputParts } from '../job/output.tsx';
import { renderLines, splitLines } from '../job/source.tsx';
import { jobUrl } from '../routes.ts';
import { formatMs, plural, shortId } from '../ui/format.ts';
import { useFollowing } from '../ui/hooks.ts';
import { Scroller, STATUS_TONES, StatusBadge } from '../ui/parts.tsx';
import type { Entry } from './entries.ts';

/** The job's own page has the rest. */
const MAX_LINES = 40;
const MAX_OUTPUT_CHARS = 10_000;

function Source({ source, language, markedLine }: { source: string; language: string; markedLine: number }): VNode {
  const lines = useMemo(() => splitLines(source), [source]);
  const codes = useMemo(() => renderLines(lines.slice(0, MAX_LINES), language), [lines]);
  return (
    <div class="entered">
      {codes.map((code, index) => (
        <div key={index} aria-current={index + 1 === markedLine ? 'location' : undefined}>
          {code}
        </div>
      ))}
      {lines.length > MAX_LINES && <small>and {plural(lines.length - MAX_LINES, 'more line')}</small>}
    </div>
  );
}

/** As a prompt shows it: Tcl's string as it is, and a small value on one line. */
function shortResult({ language, result, resultJson }: ExactJob): string | undefined {
  if (dialectOf(language) === 'tcl' && typeof result === 'string') return result;
  return resultJson.length <= MAX_ONE_LINE_CHARS ? resultJson : undefined;
}

interface ItemProps {
  entry: Entry;
  visited: Place | null;
  onChanged(): void;
  onGrown(): void;
}

function EntryItem({ entry: { job, source }, visited, onChanged, onGrown }: ItemProps): VNode {
  const { id, status, error, sourceFile = shortId(id) } = job;
  const item = useRef<HTMLLIElement>(null);
  useLayoutEffect(() => void (visited && item.current?.focus()), [visited]);
  const parts = useOutputParts(job, onChanged)
    .map((part) => (part.label === 'result' ? { ...part, text: shortResult(job) ?? part.text } : part))
    .filter(({ text }) => text !== '');
  useLayoutEffect(() => void (isLive(job) && onGrown()));
  return (
    <li ref={item} tabIndex={-1}>
      <div class="entry-head">
        {source === null ? (
          <div class="entered muted">Ran {job.script}</div>
        ) : (
          <Source source={source} language={job.language} markedLine={visited?.line ?? 0} />
        )}
        {status !== 'ok' && <StatusBadge status={status} />}
        {!isLive(job) && <small class="minor">{formatMs(job.usage.runMs)}</small>}
        <a href={jobUrl(id)} class="place clipped" aria-label={`Job ${sourceFile}`}>
          {sourceFile}
        </a>
      </div>
      {parts.map(({ label, text }) => (
        <div key={label} class="said" data-label={label}>
          <Text label={label} text={text} maxChars={MAX_OUTPUT_CHARS} grows={isLive(job)} />
        </div>
      ))}
      {job.exactCall && <CallAnswer key={job.exactCall.id} jobId={id} call={job.exactCall} onAnswered={onChanged} />}
      {error !== null && (
        <div class={`said stopped ${STATUS_TONES[status]}`}>
          <Text label="Message" text={error.message} maxChars={MAX_OUTPUT_CHARS} />
        </div>
      )}
      {job.warnings.map((warning) => (
        <p key={warning} class="said stopped warn">
          {warning}
        </p>
      ))}
      {wasUndone(job) && <p class="said muted">{UNDONE}</p>}
    </li>
  );
}

/** The entry whose source has that name. A job that was stopped left its name to the next. */
export function entryNamed(entries: Entry[], file: string | undefined): Entry | undefined {
  return entries.find(({ job }) => job.sourceFile === file && file !== undefined && !wasUndone(job));
}

interface Props {
  entries: Entry[];
  visited: Place | null;
  /** The running job has been answered, or has ended. */
  onChanged(): void;
}

export function Transcript({ entries, visited, onChanged }: Props): VNode {
  const list = useRef<HTMLOListElement>(null);
  const ended = entries.filter(({ job }) => !isLive(job)).length;
  useLayoutEffect(() => {
    const box = list.current?.closest('.scroller');
    box?.scrollTo({ top: box.scrollHeight });
  }, [entries.at(-1)?.job.id, ended]);
  const keepAtEnd = useFollowing(() => list.current?.closest('.scroller'));
  const target = entryNamed(entries, visited?.file);
  return (
    <Scroller label="Transcript" class="transcript">
      <ol ref={list} aria-label="Entries" aria-live="polite">
        {entries.map((entry) => (
          <EntryItem
            key={entry.job.id}
            entry={entry}
            visited={entry === target ? visited : null}
            onChanged={onChanged}
            onGrown={keepAtEnd}
          />
        ))}
      </ol>
    </Scroller>
  );
}
