// The Scripts view: what the key's tenant has stored.
import type { VNode } from 'preact';
import type { ScriptVersion } from '../api/types.ts';
import { navigate, RUN_URL, scriptUrl } from '../routes.ts';
import { keepDraft, recallDraft } from '../run/draft.ts';
import { plural } from '../ui/format.ts';
import { useLoaded, useTitle } from '../ui/hooks.ts';
import { Await, Empty, ViewHeading } from '../ui/parts.tsx';
import { type Column, PagedTable } from '../ui/table.tsx';
import { getScripts, VERSION_COLUMNS } from './versions.tsx';

const COLUMNS: Column<ScriptVersion>[] = [
  {
    title: 'Script',
    cell: ({ id }) => (
      <a href={scriptUrl(id)} class="clipped">
        {id}
      </a>
    ),
  },
  { title: 'Latest', class: 'number', cell: ({ version }) => `@${version}` },
  ...VERSION_COLUMNS,
];

/** What is in the editor stays there. */
function writeScript(): void {
  keepDraft({ language: '', source: '', texts: {}, flags: {}, ...recallDraft(), stores: true, scriptId: '' });
  navigate(RUN_URL);
}

export function ScriptList(): VNode {
  const loaded = useLoaded(getScripts, []);
  useTitle('Scripts');
  return (
    <div class="stack">
      <div class="view-head">
        <ViewHeading>Scripts</ViewHeading>
        <button type="button" class="primary" onClick={writeScript}>
          New script
        </button>
      </div>
      <div class="card">
        <Await loaded={loaded}>
          {(scripts) =>
            scripts.length === 0 ? (
              <Empty>
                No script is stored. A stored script is uploaded and set up once, and then called with any input.
              </Empty>
            ) : (
              <PagedTable
                label="Scripts"
                summary={plural(scripts.length, 'script')}
                filterHint="Name or language"
                textOf={({ id, language }) => `${id} ${language}`}
                keyOf={({ id }) => id}
                columns={COLUMNS}
                rows={scripts}
              />
            )
          }
        </Await>
      </div>
    </div>
  );
}
