// The column of options beside the editor.
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { sizeOf } from '../api/contents.ts';
import { plural } from '../ui/format.ts';
import type { Draft } from './draft.ts';
import { FLAGS, type Flag, TEXT_OPTIONS, type TextOption, type TextPath } from './options.ts';

const LIMITS: TextPath[] = ['limits.memoryBytes', 'limits.timeMs', 'limits.outputBytes', 'limits.steps'];
const MORE_OF_PROJECT: TextPath[] = ['env', 'returnFiles'];
const MORE_OF_REQUEST: TextPath[] = ['stdin', 'args', 'modules', 'name', 'seed'];
const MORE_OF_DEBUG = (Object.keys(TEXT_OPTIONS) as TextPath[]).filter((path) => path.startsWith('debug.'));

interface Props {
  draft: Draft;
  defaultName: string;
  invalid: TextPath | undefined;
  /** Shown above the other fields. */
  children: ComponentChildren;
  onChange(change: (draft: Draft) => Draft): void;
}

/** Starts open if it holds a value, since nothing that changes a job should be out of sight. */
function More(props: { summary: string; inUse: boolean; children: ComponentChildren }): VNode {
  const [open] = useState(props.inUse);
  return (
    <details open={open}>
      <summary>{props.summary}</summary>
      <div class="field-grid">{props.children}</div>
    </details>
  );
}

export function OptionFields({ draft, defaultName, invalid, children, onChange }: Props): VNode {
  const textField = (path: TextPath): VNode => {
    const { label, placeholder, multiline }: TextOption = TEXT_OPTIONS[path];
    const control = {
      id: path,
      value: draft.texts[path] ?? '',
      placeholder: path === 'name' ? (draft.main ?? defaultName) : placeholder,
      disabled: path === 'name' && draft.main !== undefined,
      spellcheck: false,
      autocomplete: 'off',
      autocapitalize: 'off',
      'aria-invalid': path === invalid,
      onInput({ currentTarget: { value } }: { currentTarget: { value: string } }): void {
        onChange((old) => ({ ...old, texts: { ...old.texts, [path]: value } }));
      },
    } as const;
    return (
      <div key={path} class={multiline ? 'field whole-row' : 'field'}>
        <label for={path}>{label}</label>
        {multiline ? <textarea rows={2} {...control} /> : <input type="text" {...control} />}
      </div>
    );
  };
  const flagField = (flag: Flag): VNode => (
    <div key={flag} class="flag">
      <label>
        <input
          type="checkbox"
          checked={draft.flags[flag] ?? false}
          aria-describedby={`${flag}-hint`}
          onChange={({ currentTarget: { checked } }) =>
            onChange((old) => ({ ...old, flags: { ...old.flags, [flag]: checked } }))
          }
        />
        {FLAGS[flag].label}
      </label>
      <small id={`${flag}-hint`}>{FLAGS[flag].hint}</small>
    </div>
  );
  const more = (summary: string, paths: TextPath[]): VNode => (
    <More summary={summary} inUse={paths.some((path) => draft.texts[path])}>
      {paths.map(textField)}
    </More>
  );
  return (
    <div class="card options">
      {children}
      <fieldset>
        <legend>Limits</legend>
        <div class="field-grid">{LIMITS.map(textField)}</div>
      </fieldset>
      <fieldset>
        <legend>Data</legend>
        {textField('input')}
        {draft.stdinBase64 !== undefined && !draft.texts.stdin && (
          <p class="muted remark">
            Standard input is {plural(sizeOf({ base64: draft.stdinBase64 }), 'byte')} of binary data.{' '}
            <button type="button" class="link" onClick={() => onChange((old) => ({ ...old, stdinBase64: undefined }))}>
              Remove
            </button>
          </p>
        )}
        {more('Environment, files to return', MORE_OF_PROJECT)}
        {more('stdin, arguments, modules, seed', MORE_OF_REQUEST)}
      </fieldset>
      <fieldset>
        <legend>Debug</legend>
        {(Object.keys(FLAGS) as Flag[]).map(flagField)}
        {more('Breakpoint, guards, heap checks', MORE_OF_DEBUG)}
      </fieldset>
    </div>
  );
}
