// The output of a job that has not ended, from its events. Only the end of each stream is kept.
import { EventSourceParserStream } from 'eventsource-parser/stream';
import { useLayoutEffect, useState } from 'preact/hooks';
import { request } from '../api/client.ts';
import { bytesOf } from '../api/contents.ts';
import type { Job } from '../api/types.ts';
import { mayPass, RETRY_MS, rest } from '../ui/hooks.ts';

export const MAX_LIVE_CHARS = 10_000;
/** However fast output comes, the page is drawn no more often than this. */
const DRAW_MS = 50;

export interface Tail {
  text: string;
  /** Earlier text was let go. */
  isCut: boolean;
}

export type LiveOutput = Record<'stdout' | 'stderr', Tail>;

const NO_OUTPUT: LiveOutput = { stdout: { text: '', isCut: false }, stderr: { text: '', isCut: false } };

function extend({ text, isCut }: Tail, data: string): Tail {
  const written: { text: string } | { base64: string } = JSON.parse(data);
  const whole = text + ('text' in written ? written.text : new TextDecoder().decode(bytesOf(written)));
  if (whole.length <= MAX_LIVE_CHARS) return { text: whole, isCut };
  return { text: whole.slice(-MAX_LIVE_CHARS).replace(/^[\udc00-\udfff]/, ''), isCut: true };
}

/**
 * Reads until the job ends. A browser has few connections to one host, so a hidden tab gives its own up, and later goes
 * on where it was.
 */
async function follow(id: string, onOutput: (output: LiveOutput) => void, signal: AbortSignal): Promise<void> {
  let output = NO_OUTPUT;
  let lastId: string | undefined;
  const readToEnd = async (until: AbortSignal): Promise<boolean> => {
    const headers = lastId === undefined ? undefined : { 'last-event-id': lastId };
    const { body } = await request('GET', `jobs/${id}/events`, undefined, until, headers);
    const text = (body as ReadableStream<BufferSource>).pipeThrough(new TextDecoderStream());
    const reader = text.pipeThrough(new EventSourceParserStream()).getReader();
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      const { event, data } = next.value;
      lastId = next.value.id ?? lastId;
      if (event === 'stdout' || event === 'stderr') output = { ...output, [event]: extend(output[event], data) };
      // After a crash, the next attempt begins with another.
      if (event === 'job') output = NO_OUTPUT;
      onOutput(output);
      if (event === 'end') return true;
    }
    return false;
  };
  for (await rest(0, signal); !signal.aborted; await rest(document.hidden ? 0 : RETRY_MS, signal)) {
    const connection = new AbortController();
    const hangUp = (): void => connection.abort();
    document.addEventListener('visibilitychange', hangUp, { signal: connection.signal });
    signal.addEventListener('abort', hangUp, { signal: connection.signal });
    // The page's readings of the job report any failure, and bring all the output in the end.
    const isOver = await readToEnd(connection.signal).catch((error) => !mayPass(error));
    hangUp();
    if (isOver) return;
  }
}

export function useLiveOutput(job: Job, onEnded: () => void): LiveOutput {
  const [shown, setShown] = useState(NO_OUTPUT);
  const isRunning = job.status === 'running';
  useLayoutEffect(() => {
    if (!isRunning) return;
    const controller = new AbortController();
    let latest = NO_OUTPUT;
    let timer = 0;
    const draw = (): void => {
      timer = 0;
      setShown(latest);
    };
    const onOutput = (output: LiveOutput): void => {
      latest = output;
      timer ||= window.setTimeout(draw, DRAW_MS);
    };
    follow(job.id, onOutput, controller.signal).then(() => controller.signal.aborted || onEnded());
    return () => {
      controller.abort();
      clearTimeout(timer);
    };
  }, [isRunning]);
  return shown;
}
