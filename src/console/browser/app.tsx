// The frame around the views: who is calling, and which view the URL names.
import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { Masthead, type Section } from '../pages/masthead.tsx';
import { get, keyEvents, storedKey, storeKey } from './api/client.ts';
import type { Caller, Language } from './api/types.ts';
import { InterpreterList } from './interpreters/interpreter-list.tsx';
import { InterpreterView } from './interpreters/interpreter-view.tsx';
import { JobView } from './job/job-view.tsx';
import { KeyForm } from './key-form.tsx';
import { Overview } from './overview/overview.tsx';
import { OVERVIEW_URL, type Route, useRoute } from './routes.ts';
import { forgetDraft } from './run/draft.ts';
import { RunView } from './run/run-view.tsx';
import { forgetCall } from './scripts/call-form.tsx';
import { OwnTenant } from './scripts/script-link.tsx';
import { ScriptList } from './scripts/script-list.tsx';
import { ScriptView } from './scripts/script-view.tsx';
import { useLoaded } from './ui/hooks.ts';
import { Await, Empty, ViewHeading } from './ui/parts.tsx';

interface Session {
  caller: Caller;
  languages: Language[];
}

const SECTIONS: Record<Route['view'], Section | null> = {
  run: 'Run',
  scripts: 'Scripts',
  script: 'Scripts',
  interpreters: 'Interpreters',
  interpreter: 'Interpreters',
  overview: 'Overview',
  job: null,
  unknown: null,
};

async function loadSession(signal: AbortSignal): Promise<Session> {
  const [caller, { languages }] = await Promise.all([
    get<Caller>('caller', signal),
    get<{ languages: Language[] }>('languages', signal),
  ]);
  return { caller, languages };
}

function View({ route, session }: { route: Route; session: Session }): VNode {
  if (route.view === 'run') return <RunView languages={session.languages} />;
  if (route.view === 'overview') return <Overview caller={session.caller} />;
  if (route.view === 'job') return <JobView key={route.id} id={route.id} />;
  if (route.view === 'scripts') return <ScriptList />;
  if (route.view === 'script') return <ScriptView key={route.id} name={route.id} />;
  if (route.view === 'interpreters') return <InterpreterList {...session} />;
  if (route.view === 'interpreter') return <InterpreterView key={route.id} id={route.id} />;
  return (
    <Empty>
      <ViewHeading>There is no such page</ViewHeading>
      <a href={OVERVIEW_URL}>See the recent jobs</a>
    </Empty>
  );
}

function SignedIn({ route, onSignOut }: { route: Route; onSignOut(): void }): VNode {
  const session = useLoaded(loadSession, []);
  const caller = session.value?.caller;
  return (
    <>
      <Masthead current={SECTIONS[route.view]} consoleUrl="">
        {storedKey() !== null && (
          <div class="caller">
            <span class="muted minor">{caller?.admin ? 'admin' : caller?.tenant}</span>
            <button type="button" onClick={onSignOut}>
              Forget key
            </button>
          </div>
        )}
      </Masthead>
      <main>
        <Await loaded={session}>
          {(value) => (
            <OwnTenant.Provider value={value.caller.tenant}>
              <View route={route} session={value} />
            </OwnTenant.Provider>
          )}
        </Await>
      </main>
    </>
  );
}

export function App({ takesKeys }: { takesKeys: boolean }): VNode {
  const route = useRoute();
  const [asking, setAsking] = useState<{ reason?: Error } | null>(takesKeys && storedKey() === null ? {} : null);
  useLayoutEffect(() => {
    keyEvents.addEventListener('refused', () => {
      const reason = new Error('The key is not known, or has been revoked.');
      setAsking(storedKey() === null ? {} : { reason });
      storeKey(null);
    });
  }, []);
  const signOut = (): void => {
    storeKey(null);
    forgetDraft();
    forgetCall();
    setAsking({});
  };
  if (asking === null) return <SignedIn route={route} onSignOut={signOut} />;
  return (
    <>
      <Masthead current={null} consoleUrl="" />
      <main>
        <KeyForm reason={asking.reason} onAccepted={() => setAsking(null)} />
      </main>
    </>
  );
}
