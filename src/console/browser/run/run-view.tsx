// The Run view: an editor, its options, and the examples.
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { send } from '../api/client.ts';
import type { Files, Language, ScriptVersion } from '../api/types.ts';
import { Editor } from '../code/editor.tsx';
import { dialectOf } from '../code/syntax.ts';
import { failedSetupUrl, startJob } from '../job/start.ts';
import { navigate, scriptUrl } from '../routes.ts';
import { versionName } from '../scripts/versions.tsx';
import { formatBytes } from '../ui/format.ts';
import { useAction, useTitle } from '../ui/hooks.ts';
import { Alert } from '../ui/parts.tsx';
import { type Draft, keepDraft, recallDraft, requestJson } from './draft.ts';
import { EXAMPLES, type Example, exampleDraft, exampleIn } from './examples/index.ts';
import { useFieldAtFault } from './fields.tsx';
import { FileFields } from './file-fields.tsx';
import { OptionFields } from './option-fields.tsx';
import { readDropped } from './picking.ts';
import { scriptOf, withFiles, withScript } from './project.ts';
import { StoreFields } from './store-fields.tsx';
import { SubmitButton, useSubmitShortcut } from './submit.tsx';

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

/** Gives the URL of what it made. */
async function submit(draft: Draft): Promise<string> {
  const body = requestJson(draft);
  if (!draft.stores) return startJob(body);
  const path = `scripts/${encodeURIComponent(draft.scriptId?.trim() ?? '')}`;
  return send<ScriptVersion>('PUT', path, body).then((stored) => scriptUrl(versionName(stored)), failedSetupUrl);
}

export function RunView({ languages }: { languages: Language[] }): VNode {
  const [draft, setDraft] = useState(() => firstDraft(languages));
  const form = useSubmitShortcut();
  const run = useAction();
  const adding = useAction();
  const latest = useRef(draft);
  latest.current = draft;
  const script = useMemo(() => scriptOf(draft), [draft.source, draft.files, draft.main]);
  const invalid = useFieldAtFault(run.error);
  const language = languages.find(({ id }) => id === draft.language);
  useTitle(draft.stores ? 'Store' : 'Run');
  useLayoutEffect(() => keepDraft(draft), [draft]);

  const onSubmit = (event: Event): void => {
    event.preventDefault();
    run.start(async () => navigate(await submit(draft)));
  };
  const showExample = (example: Example): void =>
    setDraft(({ language, stores, scriptId, setup }) => ({
      ...exampleDraft(example, language),
      stores,
      scriptId,
      setup,
    }));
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
        <div class="job-title">
          <h1>{draft.stores ? 'New script' : 'New job'}</h1>
          <button type="button" class="link" onClick={() => setDraft((old) => ({ ...old, stores: !old.stores }))}>
            {draft.stores ? 'Run it once instead' : 'Store it as a script'}
          </button>
        </div>
        <fieldset class="choices">
          <legend>Examples</legend>
          {EXAMPLES.map((example) => (
            <button
              key={example.title}
              type="button"
              aria-pressed={example === shown}
              onClick={() => showExample(example)}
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
            <SubmitButton label={draft.stores ? 'Store' : 'Run'} busy={run.busy} />
          </header>
          <Alert error={run.error} />
          {draft.stores && <StoreFields draft={draft} onChange={setDraft} />}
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
