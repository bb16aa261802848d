// Runs one version of a stored script with an input.
import type { VNode } from 'preact';
import { recall, remember } from '../api/storage.ts';
import type { ScriptVersion } from '../api/types.ts';
import { startJob } from '../job/start.ts';
import { navigate } from '../routes.ts';
import { bodyJson, type Options, recallDraft } from '../run/draft.ts';
import { MoreFields, TextFields, useOptionForm } from '../run/fields.tsx';
import { HOST_CALLS } from '../run/options.ts';
import { SubmitButton, useSubmitShortcut } from '../run/submit.tsx';
import { exactSize } from '../ui/format.ts';
import { useAction } from '../ui/hooks.ts';
import { Alert, Card } from '../ui/parts.tsx';
import { versionName } from './versions.tsx';

const STORED_NAME = 'call.1';

export const forgetCall = (): void => remember(STORED_NAME, null);

/** Those of the script's last call in this tab, or else the input that was beside it in the editor. */
function firstTexts(id: string): Options['texts'] {
  const last: { id: string; texts: Options['texts'] } | null = JSON.parse(recall(STORED_NAME) ?? 'null');
  if (last?.id === id) return last.texts;
  const draft = recallDraft();
  return draft?.scriptId === id ? { input: draft.texts.input } : {};
}

export function CallForm({ script }: { script: ScriptVersion }): VNode {
  const { id, limits, functions } = script;
  const run = useAction();
  const form = useOptionForm(run.error, firstTexts(id));
  const element = useSubmitShortcut();
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    remember(STORED_NAME, JSON.stringify({ id, texts: form.options.texts }));
    run.start(async () => navigate(await startJob(bodyJson({ script: versionName(script) }, form.options))));
  };
  const defaults = {
    'limits.memoryBytes': limits.memoryBytes === undefined ? {} : { placeholder: exactSize(limits.memoryBytes) },
    'limits.timeMs': limits.timeMs === undefined ? {} : { placeholder: String(limits.timeMs) },
    functions: { placeholder: functions?.join(', ') ?? 'none' },
  };
  return (
    <form ref={element} onSubmit={onSubmit}>
      <Card title="Call" tools={<SubmitButton label="Run" busy={run.busy} />}>
        <Alert error={run.error} />
        <div class="options padded">
          <TextFields form={form} paths={['input']} />
          <MoreFields
            summary="Limits, stdin, arguments, seed"
            form={form}
            paths={['limits.memoryBytes', 'limits.timeMs', 'stdin', 'args', 'seed']}
            overrides={defaults}
          />
          <MoreFields summary="Host functions" form={form} paths={HOST_CALLS} overrides={defaults} />
        </div>
      </Card>
    </form>
  );
}
