// The small pieces that every view uses.
import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Job } from '../api/types.ts';
import { formatBytes, formatGrowth, formatShare, formatTime, plural } from './format.ts';
import type { Loaded } from './hooks.ts';

export const STATUS_TONES: Record<Job['status'], 'quiet' | 'live' | 'good' | 'warn' | 'bad'> = {
  queued: 'quiet',
  running: 'live',
  ok: 'good',
  error: 'bad',
  syntax_error: 'bad',
  memory_limit: 'warn',
  time_limit: 'warn',
  step_limit: 'warn',
  output_limit: 'warn',
  heap_corruption: 'bad',
  breakpoint: 'live',
  cancelled: 'quiet',
  internal_error: 'bad',
};

export function StatusBadge({ status }: { status: Job['status'] }): VNode {
  return <span class={`badge ${STATUS_TONES[status]}`}>{status}</span>;
}

/** Takes the focus when its view opens, as the top of a new page would. */
export function ViewHeading({ children }: { children: ComponentChildren }): VNode {
  const heading = useRef<HTMLHeadingElement>(null);
  useLayoutEffect(() => heading.current?.focus({ preventScroll: true }), []);
  return (
    <h1 ref={heading} tabIndex={-1}>
      {children}
    </h1>
  );
}

export function Card(props: { title: string; tools?: ComponentChildren; children: ComponentChildren }): VNode {
  const id = useId();
  return (
    <section class="card" aria-labelledby={id}>
      <header>
        <h2 id={id}>{props.title}</h2>
        {props.tools}
      </header>
      {props.children}
    </section>
  );
}

export function Alert({ error }: { error?: Error }): VNode | null {
  if (error === undefined) return null;
  return (
    <p role="alert" class="notice bad">
      {error.message}
    </p>
  );
}

export function Empty({ children }: { children: ComponentChildren }): VNode {
  return <div class="empty">{children}</div>;
}

/** What has loaded, or why nothing has. */
export function Await<Value>(props: {
  loaded: Loaded<Value | undefined>;
  children: (value: Value) => ComponentChildren;
}): VNode {
  const { value, error } = props.loaded;
  return (
    <>
      <Alert error={error} />
      {value === undefined ? error === undefined && <p class="empty loading">Loading…</p> : props.children(value)}
    </>
  );
}

export function Bytes({ bytes }: { bytes: number }): VNode {
  return <span title={plural(bytes, 'byte')}>{formatBytes(bytes)}</span>;
}

export function Growth({ bytes }: { bytes: number }): VNode {
  return (
    <span class={`growth ${bytes > 0 ? 'warn' : bytes < 0 ? 'good' : 'quiet'}`} title={plural(bytes, 'byte')}>
      {formatGrowth(bytes)}
    </span>
  );
}

export function Time({ iso }: { iso: string }): VNode {
  return <time dateTime={iso}>{formatTime(iso)}</time>;
}

/** For what cannot be undone: the first press only asks, and leaving the button takes the question back. */
export function DeleteButton({ label, what, onDelete }: { label: string; what: string; onDelete(): void }): VNode {
  const [asked, setAsked] = useState(false);
  const onClick = ({ detail: clicks }: MouseEvent): void => {
    if (clicks > 1) return;
    if (asked) onDelete();
    setAsked(!asked);
  };
  return (
    <button type="button" class="danger" aria-live="polite" onClick={onClick} onBlur={() => setAsked(false)}>
      {asked ? `Really delete ${what}?` : label}
    </button>
  );
}

/** A bar that repeats a figure beside it. `behind` is a paler, longer one. */
export function Bar({ share, behind = 0 }: { share: number; behind?: number }): VNode {
  const width = (part: number): { width: string } => ({ width: `${Math.min(part || 0, 1) * 100}%` });
  return (
    <span class="bar" aria-hidden="true">
      <span class="behind" style={width(behind)} />
      <span style={width(share)} />
    </span>
  );
}

export function Share({ share }: { share: number }): VNode {
  return (
    <span class="share">
      <span>{formatShare(share)}</span>
      <Bar share={share} />
    </span>
  );
}

export function Figure(props: { label: string; note: ComponentChildren; children: ComponentChildren }): VNode {
  return (
    <div>
      <dt>{props.label}</dt>
      <dd class="value">{props.children}</dd>
      <dd class="note">{props.note}</dd>
    </div>
  );
}

/** What scrolls can take the focus, so that the keyboard can scroll it. */
export function Scroller(props: { label: string; class?: string; children: ComponentChildren }): VNode {
  return (
    // biome-ignore lint/a11y: a scrolling box has no element of its own
    <div class={`scroller ${props.class ?? ''}`} role="group" aria-label={props.label} tabIndex={0}>
      {props.children}
    </div>
  );
}
