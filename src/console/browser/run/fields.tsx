// The fields for a request's options, in any form that sends one.
import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { FieldError, type Options } from './draft.ts';
import { FLAGS, type Flag, TEXT_OPTIONS, type TextOption, type TextPath } from './options.ts';

export interface OptionForm {
  options: Options;
  invalid: TextPath | undefined;
  onChange(change: (options: Options) => Options): void;
}

/** The service's refusals begin with the path of the field. */
function fieldAtFault(error: Error | undefined): TextPath | undefined {
  if (error instanceof FieldError) return error.path;
  const path = /^[\w.]+/.exec(error?.message ?? '')?.[0] ?? '';
  return Object.hasOwn(TEXT_OPTIONS, path) ? (path as TextPath) : undefined;
}

/** The field that an error is about. It is shown, and takes the focus. */
export function useFieldAtFault(error: Error | undefined): TextPath | undefined {
  const path = fieldAtFault(error);
  useLayoutEffect(() => {
    const field = path && document.getElementById(path);
    field?.closest('details')?.setAttribute('open', '');
    field?.focus();
  }, [error]);
  return path;
}

/** For a form whose options are its own. `error` is why it was last refused. */
export function useOptionForm(error: Error | undefined, texts: Options['texts'] = {}): OptionForm {
  const [options, onChange] = useState<Options>({ texts, flags: {} });
  return { options, onChange, invalid: useFieldAtFault(error) };
}

export const CODE_FIELD = { spellcheck: false, autocomplete: 'off', autocapitalize: 'off' } as const;

interface TextProps {
  form: OptionForm;
  paths: TextPath[];
  overrides?: Partial<Record<TextPath, { placeholder?: string; disabled?: boolean }>>;
}

export function TextFields({ form: { options, invalid, onChange }, paths, overrides }: TextProps): VNode {
  const field = (path: TextPath): VNode => {
    const { label, placeholder, multiline }: TextOption = TEXT_OPTIONS[path];
    const control = {
      ...CODE_FIELD,
      id: path,
      value: options.texts[path] ?? '',
      placeholder,
      'aria-invalid': path === invalid,
      onInput({ currentTarget: { value } }: { currentTarget: { value: string } }): void {
        onChange((old) => ({ ...old, texts: { ...old.texts, [path]: value } }));
      },
      ...overrides?.[path],
    };
    return (
      <div key={path} class={multiline ? 'field whole-row' : 'field'}>
        <label for={path}>{label}</label>
        {multiline ? <textarea rows={2} {...control} /> : <input type="text" {...control} />}
      </div>
    );
  };
  return <div class="field-grid">{paths.map(field)}</div>;
}

/** Opens when it is given a value, since nothing that changes a job should be out of sight. */
export function MoreFields({ summary, ...fields }: TextProps & { summary: string }): VNode {
  const details = useRef<HTMLDetailsElement>(null);
  const hasValue = fields.paths.some((path) => fields.form.options.texts[path]);
  useLayoutEffect(() => void (hasValue && details.current?.setAttribute('open', '')), [hasValue]);
  return (
    <details ref={details}>
      <summary>{summary}</summary>
      <TextFields {...fields} />
    </details>
  );
}

export function FlagFields({ form: { options, onChange } }: { form: OptionForm }): VNode {
  const field = (flag: Flag): VNode => (
    <div key={flag} class="flag">
      <label>
        <input
          type="checkbox"
          checked={options.flags[flag] ?? false}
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
  return <>{(Object.keys(FLAGS) as Flag[]).map(field)}</>;
}
