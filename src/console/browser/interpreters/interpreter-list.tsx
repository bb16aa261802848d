// The Interpreters view: those that are kept, as far as the key reaches, and a form for a new one.
import type { VNode } from 'preact';
import { get } from '../api/client.ts';
import type { Caller, Interpreter, Language } from '../api/types.ts';
import { everyPoll } from '../overview/poll.ts';
import { interpreterUrl } from '../routes.ts';
import { plural, shortId } from '../ui/format.ts';
import { useLoaded, useTitle } from '../ui/hooks.ts';
import { Await, Bytes, Card, Empty, Time, ViewHeading } from '../ui/parts.tsx';
import { type Column, PagedTable } from '../ui/table.tsx';
import { NewInterpreter } from './new-interpreter.tsx';

const TENANT: Column<Interpreter> = { title: 'Tenant', class: 'minor', cell: ({ tenant }) => tenant };

const COLUMNS: Column<Interpreter>[] = [
  {
    title: 'Interpreter',
    cell: ({ id }) => (
      <a href={interpreterUrl(id)}>
        <code>{shortId(id)}</code>
      </a>
    ),
  },
  { title: 'From', class: 'wide', cell: ({ script, language }) => <span class="clipped">{script ?? language}</span> },
  TENANT,
  { title: 'Live', class: 'number', cell: ({ memory }) => <Bytes bytes={memory.currentBytes} /> },
  { title: 'Limit', class: 'number minor', cell: ({ limits }) => <Bytes bytes={limits.memoryBytes} /> },
  { title: 'Expires', class: 'number minor', cell: ({ expiresAt }) => <Time iso={expiresAt} /> },
];

export function InterpreterList({ caller, languages }: { caller: Caller; languages: Language[] }): VNode {
  const loaded = useLoaded((signal) => get<{ interpreters: Interpreter[] }>('interpreters', signal), [], everyPoll);
  useTitle('Interpreters');
  return (
    <div class="stack">
      <div class="view-head">
        <ViewHeading>Interpreters</ViewHeading>
      </div>
      <div class="side-layout">
        <Card title="Kept now">
          <Await loaded={loaded}>
            {({ interpreters }) =>
              interpreters.length === 0 ? (
                <Empty>No interpreter is kept. In one, globals, files and memory carry over from job to job.</Empty>
              ) : (
                <PagedTable
                  label="Interpreters"
                  summary={plural(interpreters.length, 'interpreter')}
                  filterHint="Id, language, script or tenant"
                  textOf={({ id, language, script, tenant }) => `${id} ${language} ${script ?? ''} ${tenant}`}
                  keyOf={({ id }) => id}
                  columns={COLUMNS.filter((column) => caller.admin || column !== TENANT)}
                  rows={interpreters}
                />
              )
            }
          </Await>
        </Card>
        <NewInterpreter languages={languages} />
      </div>
    </div>
  );
}
