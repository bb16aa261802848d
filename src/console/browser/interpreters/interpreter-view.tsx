// The Interpreter view: a prompt on a kept interpreter, with its memory beside it.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { get, isRefusal, request, send } from '../api/client.ts';
import { isLive, unlessEnded } from '../api/jobs.ts';
import type { Interpreter, Place } from '../api/types.ts';
import { dialectOf } from '../code/syntax.ts';
import { submitJob } from '../job/start.ts';
import { everyPoll } from '../overview/poll.ts';
import { INTERPRETERS_URL, navigate } from '../routes.ts';
import { bodyJson, type Options } from '../run/draft.ts';
import { MoreFields, TextFields, useOptionForm } from '../run/fields.tsx';
import { HOST_CALLS } from '../run/options.ts';
import { ScriptLink } from '../scripts/script-link.tsx';
import { shortId } from '../ui/format.ts';
import { useAction, useLoaded, useTitle } from '../ui/hooks.ts';
import { Alert, Await, DeleteButton, Empty, Time, ViewHeading } from '../ui/parts.tsx';
import { useEntries } from './entries.ts';
import { MemoryPanel } from './memory.tsx';
import { Prompt } from './prompt.tsx';
import { entryNamed, Transcript } from './transcript.tsx';

const HINTS = {
  lua: 'Globals carry over from one entry to the next, and locals do not. An expression shows its value; put return before a call to see what it gives.',
  tcl: 'Variables and procedures carry over from one entry to the next. Try memory info, some commands, and memory info again.',
};

/** Why an interpreter can no longer be reached, or null if the error says no such thing. */
function endOf(error: Error | undefined, last: Interpreter | undefined): string | null {
  if (isRefusal(error, 410)) return 'This interpreter was lost when its node stopped.';
  if (!isRefusal(error, 404)) return null;
  if (last === undefined) return 'This interpreter has expired or was deleted, or there never was one with this id.';
  return `This interpreter ${Date.parse(last.expiresAt) <= Date.now() ? 'has expired' : 'was deleted, or has expired'}.`;
}

/** Calls the stored script that the interpreter was made from. */
function ScriptCall({ script, onRun }: { script: string; onRun(texts: Options['texts']): Promise<void> }): VNode {
  const run = useAction();
  const form = useOptionForm(run.error);
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    run.enqueue(() => onRun(form.options.texts));
  };
  return (
    <form class="card" onSubmit={onSubmit}>
      <Alert error={run.error} />
      <div class="script-call">
        <TextFields form={form} paths={['input']} />
        <button type="submit" title={`Run ${script} in this interpreter`}>
          Run the script
        </button>
      </div>
    </form>
  );
}

interface Props {
  interpreter: Interpreter;
  /** Why it has ended, if it has. */
  end: string | null;
  refresh(): void;
}

function Dialogue({ interpreter, end, refresh }: Props): VNode {
  const { id, language, script } = interpreter;
  const { entries, error, add, refresh: refreshEntries } = useEntries(interpreter, refresh);
  const [visited, setVisited] = useState<Place | null>(null);
  const action = useAction();
  const live = entries?.find(({ job }) => isLive(job))?.job;
  const form = useOptionForm(undefined);
  const run = async (source: string | null, texts: Options['texts'] = {}): Promise<void> => {
    setVisited(null);
    const fields = { interpreter: id, source: source ?? undefined };
    const body = bodyJson(fields, { ...form.options, texts: { ...form.options.texts, ...texts } });
    // A refusal may mean that it has ended.
    add(await submitJob(body).finally(refresh), source);
  };
  const cancel = (): boolean => {
    if (live === undefined) return false;
    action.start(() => send('POST', `jobs/${live.id}/cancel`).catch(unlessEnded));
    return true;
  };
  const remove = (): void =>
    action.enqueue(async () => {
      await request('DELETE', `interpreters/${id}`);
      navigate(INTERPRETERS_URL);
    });
  const history = (entries ?? []).flatMap(({ source }, at, all) =>
    source === null || source === all[at - 1]?.source ? [] : [source],
  );
  return (
    <>
      <div class="view-head">
        <div class="job-title">
          <h1>Interpreter {shortId(id)}</h1>
          <p class="muted facts">
            <span>{language}</span>
            {script !== null && <ScriptLink name={script} tenant={interpreter.tenant} />}
            <span>tenant {interpreter.tenant}</span>
            {end === null && (
              <span>
                expires <Time iso={interpreter.expiresAt} /> if idle
              </span>
            )}
            <code>{id}</code>
          </p>
        </div>
        {end === null && <DeleteButton label="Delete" what="it" onDelete={remove} />}
      </div>
      {end !== null && (
        <p role="alert" class="notice warn">
          {end} Its state is gone, and its jobs can still be read. <a href={INTERPRETERS_URL}>Make another.</a>
        </p>
      )}
      <Alert error={action.error ?? error} />
      <div class="side-layout">
        <section class="card dialogue" aria-label="Dialogue">
          {entries?.length === 0 ? (
            <Empty>
              <p>{end === null ? HINTS[dialectOf(language)] : 'It ran no job.'}</p>
            </Empty>
          ) : (
            <Transcript entries={entries ?? []} visited={visited} onChanged={refreshEntries} />
          )}
          {end === null && (
            <Prompt language={language} history={history} onRun={run} onCancel={cancel}>
              {live !== undefined && (
                <button type="button" class="danger" onClick={cancel}>
                  Cancel
                </button>
              )}
            </Prompt>
          )}
        </section>
        {end === null && (
          <div class="stack">
            {script !== null && <ScriptCall script={script} onRun={(texts) => run(null, texts)} />}
            <div class="card host-functions">
              <MoreFields
                summary="Host functions for the next entries"
                form={form}
                paths={HOST_CALLS}
                overrides={{ functions: { placeholder: interpreter.functions?.join(', ') ?? 'none' } }}
              />
            </div>
            <MemoryPanel
              interpreter={interpreter}
              isIdle={entries !== undefined && live === undefined}
              canVisit={({ file }) => entryNamed(entries ?? [], file) !== undefined}
              onVisit={({ file, line }) => setVisited({ file, line })}
            />
          </div>
        )}
      </div>
    </>
  );
}

export function InterpreterView({ id }: { id: string }): VNode {
  const [changes, setChanges] = useState(0);
  const { value, error } = useLoaded((signal) => get<Interpreter>(`interpreters/${id}`, signal), [changes], everyPoll);
  const end = endOf(error, value);
  useTitle(`Interpreter ${shortId(id)}`);
  if (end !== null && value === undefined) {
    return (
      <Empty>
        <ViewHeading>No such interpreter</ViewHeading>
        <p role="alert">{end}</p>
        <a href={INTERPRETERS_URL}>See the kept interpreters</a>
      </Empty>
    );
  }
  return (
    <div class="stack">
      <Await loaded={{ value, error: end === null ? error : undefined }}>
        {(interpreter) => <Dialogue interpreter={interpreter} end={end} refresh={() => setChanges((old) => old + 1)} />}
      </Await>
    </div>
  );
}
