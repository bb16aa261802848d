// The column of options beside the editor.
import type { ComponentChildren, VNode } from 'preact';
import { sizeOf } from '../api/contents.ts';
import { plural } from '../ui/format.ts';
import type { Draft } from './draft.ts';
import { FlagFields, MoreFields, type OptionForm, TextFields } from './fields.tsx';
import { HOST_CALLS, OF_EACH_JOB, TEXT_OPTIONS, type TextPath } from './options.ts';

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

export function OptionFields({ draft, defaultName, invalid, children, onChange }: Props): VNode {
  const form: OptionForm = {
    options: draft,
    invalid,
    onChange: (change) => onChange((old) => ({ ...old, ...change(old) })),
  };
  const name = { placeholder: draft.main ?? defaultName, disabled: draft.main !== undefined };
  const ofRequest = draft.stores ? MORE_OF_REQUEST.filter((path) => !OF_EACH_JOB.includes(path)) : MORE_OF_REQUEST;
  return (
    <div class="card options">
      {children}
      <fieldset>
        <legend>Limits</legend>
        <TextFields form={form} paths={LIMITS} />
      </fieldset>
      <fieldset>
        <legend>Data</legend>
        {!draft.stores && <TextFields form={form} paths={['input']} />}
        {!draft.stores && draft.stdinBase64 !== undefined && !draft.texts.stdin && (
          <p class="muted remark">
            Standard input is {plural(sizeOf({ base64: draft.stdinBase64 }), 'byte')} of binary data.{' '}
            <button type="button" class="link" onClick={() => onChange((old) => ({ ...old, stdinBase64: undefined }))}>
              Remove
            </button>
          </p>
        )}
        <MoreFields summary="Host functions" form={form} paths={HOST_CALLS} />
        <MoreFields summary="Environment, files to return" form={form} paths={MORE_OF_PROJECT} />
        <MoreFields
          summary={draft.stores ? 'Modules, seed' : 'stdin, arguments, modules, seed'}
          form={form}
          paths={ofRequest}
          overrides={{ name }}
        />
      </fieldset>
      <fieldset>
        <legend>Debug</legend>
        <FlagFields form={form} />
        <MoreFields summary="Breakpoint, guards, heap checks" form={form} paths={MORE_OF_DEBUG} />
      </fieldset>
    </div>
  );
}
