// The Run view: an editor, its options, and the examples.
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { send } from '../api/client.ts';
import type { Files, Job, Language } from '../api/types.ts';
import { Editor } from '../code/editor.tsx';
import { dialectOf } from '../code/syntax.ts';
import { jobUrl, navigate } from '../routes.ts';
import { formatBytes } from '../ui/format.ts';
import { useAction, useTitle } from '../ui/hooks.ts';
import { Alert } from '../ui/parts.tsx';
import { type Draft, FieldError, keepDraft, recallDraft, requestJson } from './draft.ts';
import { EXAMPLES, exampleDraft, exampleIn } from './examples/index.ts';
import { FileFields } from './file-fields.tsx';
import { OptionFields } from './option-fields.tsx';
import { TEXT_OPTIONS, type TextPath } from './options.ts';
import { readDropped } from './picking.ts';
import { scriptOf, withFiles, withScript } from './project.ts';

const SHORTCUT = /Mac|iPhone|iPad/.test(navigator.userAgent) ? '⌘ Enter' : 'Ctrl+Enter';

function firstDraft(languages: Language[]): Draft {
  const usable = languages.filter(({ available }) => available);
  const draft = recallDraft();
  const language = (usable.find(({ id }) => id === draft?.language) ?? usable[0])?.id ?? '';
  return draft === null ? exampleDraft(EXAMPLES[0], language) : { ...draft, language };
}

/** An example that has not been edited follows the language. */
function withLanguage(draft: Draft, language: string): Draft {
  return { ...draft, language, source: exampleIn(draft)?.sources[dialectOf(language)] ?? draft.source };
}

/** The service's refusals begin with the path of the field. */
function fieldAtFault(error: Error | undefined): TextPath | undefined {
  if (error instanceof FieldError) return error.path;
  const path = /^[\w.]+/.exec(error?.message ?? '')?.[0] ?? '';
  return Object.hasOwn(TEXT_OPTIONS, path) ? (path as TextPath) : undefined;
}

function revealField(path: TextPath): void {
  const field = document.getElementById(path);
  field?.closest('details')?.setAttribute('open', '');
  field?.focus();
}

export function RunView({ languages }: { languages: Language[] }): VNode {
  const [draft, setDraft] = useState(() => firstDraft(languages));
  const form = useRef<HTMLFormElement>(null);
  const run = useAction();
  const adding = useAction();
  const latest = useRef(draft);
  latest.current = draft;
  const script = useMemo(() => scriptOf(draft), [draft.source, draft.files, draft.main]);
  const invalid = fieldAtFault(run.error);
  const language = languages.find(({ id }) => id === draft.language);
  useTitle('Run');
  useLayoutEffect(() => keepDraft(draft), [draft]);
  useLayoutEffect(() => invalid && revealField(invalid), [run.error]);
  useLayoutEffect(() => {
    const onKeyDown = (event: KeyboardEvent): void => {
      if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      form.current?.requestSubmit();
    };
    document.addEventListener('keydown', onKeyDown);
    return () => document.removeEventListener('keydown', onKeyDown);
  }, []);

  const onSubmit = (event: Event): void => {
    event.preventDefault();
    run.start(async () => navigate(jobUrl((await send<Job>('POST', 'jobs?wait=false', requestJson(draft))).id)));
  };
  const add = (reading: Promise<Files>): void =>
    adding.enqueue(async () => {
      const added = await reading;
      setDraft(withFiles(latest.current, added, languages));
    });
  // Taken on the way down, since the editor would paste a dropped file's text.
  const onDrag = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.type === 'drop') add(readDropped(event.dataTransfer));
  };
  const shown = draft.main === undefined ? exampleIn(draft) : undefined;
  return (
    <form ref={form} onSubmit={onSubmit} onDragOverCapture={onDrag} onDropCapture={onDrag}>
      <div class="view-head">
        <h1>New job</h1>
        <fieldset class="examples">
          <legend>Examples</legend>
          {EXAMPLES.map((example) => (
            <button
              key={example.title}
              type="button"
              aria-pressed={example === shown}
              onClick={() => setDraft(exampleDraft(example, draft.language))}
            >
              {example.title}
            </button>
          ))}
        </fieldset>
      </div>
      <div class="run-layout">
        <div class="card workbench">
          <header>
            <label for="language">Language</label>
            <select
              id="language"
              value={draft.language}
              onChange={({ currentTarget: { value } }) => setDraft((old) => withLanguage(old, value))}
            >
              {languages.map(({ id, available }) => (
                <option key={id} value={id} disabled={!available}>
                  {available ? id : `${id} (unavailable)`}
                </option>
              ))}
            </select>
            <span class="muted grow minor">
              {language ? `Version ${language.version} starts with ${formatBytes(language.baselineBytes)}` : ''}
            </span>
            <kbd class="minor">{SHORTCUT}</kbd>
            <button type="submit" class="primary" aria-disabled={run.busy} aria-keyshortcuts="Control+Enter Meta+Enter">
              Run
            </button>
          </header>
          <Alert error={run.error} />
          <Editor
            key={draft.main}
            source={script}
            language={draft.language}
            onChange={(source) => setDraft((old) => withScript(old, source))}
          />
          {language !== undefined && language.notes.length > 0 && (
            <details class="language-notes">
              <summary>How {language.id} differs from the stock interpreter</summary>
              <ul>
                {language.notes.map((note) => (
                  <li key={note}>{note}</li>
                ))}
              </ul>
            </details>
          )}
        </div>
        <OptionFields draft={draft} defaultName={language?.defaultName ?? ''} invalid={invalid} onChange={setDraft}>
          <FileFields draft={draft} languages={languages} error={adding.error} onAdd={add} onChange={setDraft} />
        </OptionFields>
      </div>
    </form>
  );
}
