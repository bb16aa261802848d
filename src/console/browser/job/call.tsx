// The call that a job is waiting on, and a form that answers it by hand.
import type { VNode } from 'preact';
import { useId, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { request } from '../api/client.ts';
import { type ExactCall, unlessEnded } from '../api/jobs.ts';
import { indentJson } from '../api/json-text.ts';
import { CODE_FIELD } from '../run/fields.tsx';
import { useAction } from '../ui/hooks.ts';
import { Alert } from '../ui/parts.tsx';
import { MAX_ONE_LINE_CHARS, MAX_SHOWN_CHARS, Text } from './output.tsx';

/** What was typed goes as it is, since parsing would round its 64-bit integers. */
function resultBody(text: string): string {
  const json = text.trim() || 'null';
  try {
    JSON.parse(json);
  } catch (error) {
    throw new Error(`The result is not valid JSON (a string needs its quotes): ${(error as Error).message}`);
  }
  return `{"result":${json}}`;
}

const errorBody = (text: string): string => JSON.stringify({ error: text });

/** The page itself, its heading or an empty prompt: the reader is not busy with it. */
function canSpareFocus(element: Element | null): element is HTMLElement {
  if (!(element instanceof HTMLElement)) return false;
  return element.matches('body, h1') || (element.isContentEditable && element.textContent === '');
}

interface Props {
  jobId: string;
  call: ExactCall;
  onAnswered(): void;
}

/** Give it the call's id as its `key`. It borrows the focus, unless the reader is busy elsewhere. */
export function CallAnswer({ jobId, call: { id, name, argsJson }, onAnswered }: Props): VNode {
  const [text, setText] = useState('');
  const sending = useAction();
  const fieldId = useId();
  const field = useRef<HTMLTextAreaElement>(null);
  useLayoutEffect(() => {
    const [before, form] = [document.activeElement, field.current?.form];
    if (!canSpareFocus(before)) return;
    field.current?.focus({ preventScroll: true });
    return () => void (form?.contains(document.activeElement) && before.focus({ preventScroll: true }));
  }, []);
  const args = useMemo(
    () => (argsJson.length <= MAX_ONE_LINE_CHARS ? argsJson : indentJson(argsJson, MAX_SHOWN_CHARS)),
    [argsJson],
  );
  const answer = (bodyOf: (text: string) => string): void =>
    sending.start(async () => {
      await request('POST', `jobs/${jobId}/calls/${id}?wait=false`, bodyOf(text))
        .catch(unlessEnded)
        .finally(onAnswered);
    });
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    answer(resultBody);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === 'Enter' && !event.shiftKey && !event.isComposing) onSubmit(event);
  };
  return (
    <form class="notice live call" aria-label={`Call ${id}`} onSubmit={onSubmit}>
      <p>
        Waiting for <code class="path">{name}</code> <small>call {id}</small>
      </p>
      <Text label="Arguments" text={args} />
      <Alert error={sending.error} />
      <div class="actions">
        <div class="field grow">
          <label for={fieldId}>Answer: a result in JSON, or an error's text</label>
          <textarea
            ref={field}
            id={fieldId}
            rows={1}
            placeholder="null"
            {...CODE_FIELD}
            value={text}
            onInput={({ currentTarget }) => setText(currentTarget.value)}
            onKeyDown={onKeyDown}
          />
        </div>
        <button type="submit" class="primary" aria-disabled={sending.busy}>
          Return
        </button>
        <button type="button" class="danger" aria-disabled={sending.busy} onClick={() => answer(errorBody)}>
          Raise as an error
        </button>
      </div>
    </form>
  );
}
