// The Script view: one version with its source, a form that runs it, and the other versions.
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { get, isRefusal, request } from '../api/client.ts';
import { getRequest } from '../api/jobs.ts';
import type { Place, ScriptVersion } from '../api/types.ts';
import { createInterpreter } from '../interpreters/new-interpreter.tsx';
import { SourceCard, sourcesOf } from '../job/source.tsx';
import { jobUrl, navigate, RUN_URL, SCRIPTS_URL, scriptUrl } from '../routes.ts';
import { draftOf, keepDraft } from '../run/draft.ts';
import { formatBytes, plural } from '../ui/format.ts';
import { useAction, useLoaded, useTitle } from '../ui/hooks.ts';
import { Alert, Await, Card, DeleteButton, Empty, Time, ViewHeading } from '../ui/parts.tsx';
import { type Column, PagedTable } from '../ui/table.tsx';
import { CallForm } from './call-form.tsx';
import { VERSION_COLUMNS, versionName } from './versions.tsx';

type Script = ScriptVersion & { versions: ScriptVersion[] };

function Versions({ script: { version: shown, versions } }: { script: Script }): VNode {
  const link = (row: ScriptVersion): VNode =>
    row.version === shown ? (
      <strong aria-current="page">@{shown}</strong>
    ) : (
      <a href={scriptUrl(versionName(row))}>@{row.version}</a>
    );
  const columns: Column<ScriptVersion>[] = [{ title: 'Version', cell: link }, ...VERSION_COLUMNS];
  return (
    <Card title="Versions">
      <PagedTable
        label="Versions"
        summary={plural(versions.length, 'version')}
        filterHint="@version"
        textOf={({ version }) => `@${version}`}
        columns={columns}
        rows={versions.toReversed()}
      />
    </Card>
  );
}

function ScriptDetails({ script }: { script: Script }): VNode {
  const { id, language, versions } = script;
  const name = versionName(script);
  const action = useAction();
  const { value: stored, error } = useLoaded((signal) => getRequest(`scripts/${name}/request`, signal), []);
  const sources = useMemo(() => stored && sourcesOf(stored), [stored]);
  const [visited, setVisited] = useState<Place | null>(null);
  const edit = (): void => {
    if (stored === undefined) return;
    keepDraft(draftOf({ setup: '', ...stored }, id));
    navigate(RUN_URL);
  };
  const remove = (removed: string, nextUrl: string): void =>
    action.start(async () => {
      await request('DELETE', `scripts/${removed}`);
      navigate(nextUrl);
    });
  const other = versions.findLast(({ version }) => version !== script.version);
  return (
    <>
      <div class="view-head">
        <div class="job-title">
          <ViewHeading>{name}</ViewHeading>
          <p class="muted facts">
            <span>{language}</span>
            <Time iso={script.createdAt} />
            <span>
              {formatBytes(script.baselineBytes)} after its <a href={jobUrl(script.setupJob)}>setup job</a>
            </span>
          </p>
        </div>
        <div class="actions">
          <button type="button" aria-disabled={stored === undefined} onClick={edit}>
            Edit
          </button>
          <button type="button" onClick={() => action.start(() => createInterpreter(JSON.stringify({ script: name })))}>
            Keep an interpreter
          </button>
          {other !== undefined && (
            <DeleteButton
              label="Delete version"
              what="this version"
              onDelete={() => remove(name, scriptUrl(versionName(other)))}
            />
          )}
          <DeleteButton label="Delete script" what="every version" onDelete={() => remove(id, SCRIPTS_URL)} />
        </div>
      </div>
      <Alert error={action.error} />
      <div class="side-layout">
        <SourceCard
          language={language}
          sources={{ value: sources, error }}
          name={script.name}
          visited={visited}
          onVisit={setVisited}
        />
        <div class="stack">
          <CallForm script={script} />
          <Versions script={script} />
        </div>
      </div>
    </>
  );
}

/** `name` is an id, or an id and a version. */
export function ScriptView({ name }: { name: string }): VNode {
  const loaded = useLoaded((signal) => get<Script>(`scripts/${name}`, signal), []);
  useTitle(name);
  if (isRefusal(loaded.error, 404)) {
    return (
      <Empty>
        <ViewHeading>No such script</ViewHeading>
        <p>{name} is not stored. It may have been deleted, or be another tenant's.</p>
        <a href={SCRIPTS_URL}>See the stored scripts</a>
      </Empty>
    );
  }
  return (
    <div class="stack">
      <Await loaded={loaded}>{(script) => <ScriptDetails script={script} />}</Await>
    </div>
  );
}
