// What a stored script has beyond a job: a name and a setup. They stand above the script's editor.
import type { VNode } from 'preact';
import { Editor } from '../code/editor.tsx';
import type { Draft } from './draft.ts';
import { CODE_FIELD } from './fields.tsx';

export function StoreFields({
  draft,
  onChange,
}: {
  draft: Draft;
  onChange(change: (draft: Draft) => Draft): void;
}): VNode {
  return (
    <>
      <div class="script-name">
        <label for="script-id">Name</label>
        <input
          {...CODE_FIELD}
          id="script-id"
          type="text"
          required
          pattern="\s*[A-Za-z0-9][\w.\-]*\s*"
          title="Letters, digits, _, . and -, starting with a letter or a digit"
          aria-describedby="script-id-hint"
          value={draft.scriptId ?? ''}
          onInput={({ currentTarget: { value } }) => onChange((old) => ({ ...old, scriptId: value }))}
        />
        <small id="script-id-hint">A name that is in use gets a new version.</small>
      </div>
      <h2 class="strip">
        Setup <small>runs once; every job starts from what it leaves</small>
      </h2>
      <div class="setup">
        <Editor
          label="Setup"
          takesFocus={false}
          source={draft.setup ?? ''}
          language={draft.language}
          onChange={(setup) => onChange((old) => ({ ...old, setup }))}
        />
      </div>
      <h2 class="strip">
        Script <small>runs for each input</small>
      </h2>
    </>
  );
}
