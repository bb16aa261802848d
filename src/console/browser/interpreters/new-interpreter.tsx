// The form that makes a kept interpreter, from a language or from a stored script.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { send } from '../api/client.ts';
import type { Interpreter, Language } from '../api/types.ts';
import { failedSetupUrl } from '../job/start.ts';
import { interpreterUrl, navigate } from '../routes.ts';
import { bodyJson } from '../run/draft.ts';
import { FlagFields, MoreFields, TextFields, useOptionForm } from '../run/fields.tsx';
import { HOST_CALLS } from '../run/options.ts';
import { SubmitButton, useSubmitShortcut } from '../run/submit.tsx';
import { getScripts, versionName } from '../scripts/versions.tsx';
import { useAction, useLoaded } from '../ui/hooks.ts';
import { Alert, Card } from '../ui/parts.tsx';

const IDLE_TIMES = { '5 minutes': 300_000, '30 minutes': 1_800_000, '2 hours': 7_200_000, 'a day': 86_400_000 };

/** Opens the new interpreter, or the job of its setup if that failed. */
export async function createInterpreter(body: string): Promise<void> {
  navigate(await send<Interpreter>('POST', 'interpreters', body).then(({ id }) => interpreterUrl(id), failedSetupUrl));
}

export function NewInterpreter({ languages }: { languages: Language[] }): VNode {
  const usable = languages.filter(({ available, canKeep }) => available && canKeep).map(({ id }) => id);
  const scripts = useLoaded(getScripts, []).value?.map(versionName) ?? [];
  const [base, setBase] = useState(usable[0] ?? '');
  const [idleMs, setIdleMs] = useState(IDLE_TIMES['5 minutes']);
  const create = useAction();
  const form = useOptionForm(create.error);
  const element = useSubmitShortcut();
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    const from = usable.includes(base) ? { language: base } : { script: base };
    create.start(() => createInterpreter(bodyJson({ ...from, idleMs }, form.options)));
  };
  const group = (label: string, names: string[]): VNode | false =>
    names.length > 0 && (
      <optgroup label={label}>
        {names.map((name) => (
          <option key={name}>{name}</option>
        ))}
      </optgroup>
    );
  return (
    <form ref={element} onSubmit={onSubmit}>
      <Card title="New interpreter" tools={<SubmitButton label="Create" busy={create.busy} />}>
        <Alert error={create.error} />
        <div class="options padded">
          <div class="field-grid">
            <div class="field">
              <label for="base">Start from</label>
              <select id="base" value={base} onChange={({ currentTarget }) => setBase(currentTarget.value)}>
                {group('Languages', usable)}
                {group('Stored scripts', scripts)}
              </select>
            </div>
            <div class="field">
              <label for="idle">Ends when idle for</label>
              <select id="idle" value={idleMs} onChange={({ currentTarget }) => setIdleMs(Number(currentTarget.value))}>
                {Object.entries(IDLE_TIMES).map(([label, ms]) => (
                  <option key={label} value={ms}>
                    {label}
                  </option>
                ))}
              </select>
            </div>
          </div>
          <TextFields form={form} paths={['limits.memoryBytes', 'limits.timeMs']} />
          <MoreFields summary="Environment, modules" form={form} paths={['env', 'modules']} />
          <MoreFields summary="Host functions" form={form} paths={HOST_CALLS} />
          <details>
            <summary>Debug</summary>
            <FlagFields form={form} />
          </details>
        </div>
      </Card>
    </form>
  );
}
