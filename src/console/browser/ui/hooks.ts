import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { ApiError } from '../api/client.ts';

export const RETRY_MS = 2000;
/** A poll rests this many times as long as it took, so a slow answer is asked for less often. */
const REST_FACTOR = 8;
const MAX_REST_MS = 30_000;

export interface Loaded<Value> {
  /** The last that came. It stays while a newer one is on its way, and if that fails. */
  value?: Value;
  error?: Error;
}

const asError = (thrown: unknown): Error => (thrown instanceof Error ? thrown : new Error(String(thrown)));

export function mayPass(error: Error): boolean {
  return !(error instanceof ApiError) || error.status === 0 || error.status === 429 || error.status >= 500;
}

/** Waits that long, and then for as long as the tab is hidden. */
export async function rest(ms: number, signal: AbortSignal): Promise<void> {
  await new Promise((resume) => setTimeout(resume, ms));
  if (!document.hidden) return;
  await new Promise((resume) => document.addEventListener('visibilitychange', resume, { once: true, signal }));
}

/**
 * Loads a value, anew whenever `inputs` change, and again for as long as `pollMs` gives a delay. It rests while the tab
 * is hidden, and tries again after a failure that may pass.
 */
export function useLoaded<Value>(
  load: (signal: AbortSignal) => Promise<Value>,
  inputs: unknown[],
  pollMs: (value: Value, round: number) => number | null = () => null,
): Loaded<Value> {
  const [loaded, setLoaded] = useState<Loaded<Value>>({});
  useLayoutEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    const loadOnce = async (round: number): Promise<number | null> => {
      const startMs = performance.now();
      try {
        const value = await load(signal);
        if (!signal.aborted) setLoaded({ value });
        const delayMs = pollMs(value, round);
        const restMs = Math.min((performance.now() - startMs) * REST_FACTOR, MAX_REST_MS);
        return delayMs === null ? null : Math.max(delayMs, round === 0 ? 0 : restMs);
      } catch (thrown) {
        const error = asError(thrown);
        if (!signal.aborted) setLoaded(({ value }) => ({ value, error }));
        return mayPass(error) ? RETRY_MS : null;
      }
    };
    const poll = async (): Promise<void> => {
      for (let round = 0; !signal.aborted; round++) {
        const delayMs = await loadOnce(round);
        if (delayMs === null) return;
        await rest(delayMs, signal);
      }
    };
    poll();
    return () => controller.abort();
  }, inputs);
  return loaded;
}

type Work = () => Promise<unknown>;

export interface Action {
  busy: boolean;
  error?: Error;
  /** Does nothing while other work is under way, so a double click makes one job. */
  start(work: Work): void;
  /** Waits for the work that is under way, so changes arrive in the order they were made. */
  enqueue(work: Work): void;
}

/** For what a button does. */
export function useAction(): Action {
  const [state, setState] = useState<{ busy: boolean; error?: Error }>({ busy: false });
  const { current: queue } = useRef({ length: 0, last: Promise.resolve() });
  const enqueue = (work: Work): void => {
    const settle = (error?: Error): void => setState({ busy: --queue.length > 0, error });
    queue.length++;
    setState({ busy: true });
    queue.last = queue.last.then(work).then(
      () => settle(),
      (thrown) => settle(asError(thrown)),
    );
  };
  return { ...state, enqueue, start: (work) => queue.length === 0 && enqueue(work) };
}

/** A box counts as scrolled to its end within this distance. */
const END_SLACK_PX = 24;

/** Gives a function to call when a box's contents have grown. It scrolls to the end, unless the reader has left that. */
export function useFollowing(boxOf: () => Element | null | undefined): () => void {
  const lastEnd = useRef(0);
  return () => {
    const box = boxOf();
    if (!box) return;
    const end = box.scrollHeight - box.clientHeight;
    if (box.scrollTop >= Math.min(lastEnd.current, end) - END_SLACK_PX) box.scrollTop = end;
    lastEnd.current = end;
  };
}

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · Guardzone`;
  }, [title]);
}
