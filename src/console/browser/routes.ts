// Each view has its own URL. It is in the fragment, so the console takes no path away from the API.
import { useLayoutEffect, useState } from 'preact/hooks';

export type Route =
  | { view: 'run' | 'overview' | 'scripts' | 'interpreters' | 'unknown' }
  | { view: 'job' | 'script' | 'interpreter'; id: string };

export const RUN_URL = '#/';
export const OVERVIEW_URL = '#/overview';
export const SCRIPTS_URL = '#/scripts';
export const INTERPRETERS_URL = '#/interpreters';
export const jobUrl = (id: string): string => `#/jobs/${id}`;
/** `name` is an id, or an id and a version, such as `title@3`. */
export const scriptUrl = (name: string): string => `${SCRIPTS_URL}/${name}`;
export const interpreterUrl = (id: string): string => `${INTERPRETERS_URL}/${id}`;

/** An id goes into the paths of requests, so nothing that could change a path is let through. */
const VIEWS_BY_ID = [
  ['job', /^#\/jobs\/([\w-]+)$/],
  ['script', /^#\/scripts\/(\w[\w.-]*(?:@\d+)?)$/],
  ['interpreter', /^#\/interpreters\/([\w-]+)$/],
] as const;

function routeOf(fragment: string): Route {
  if (fragment === '' || fragment === RUN_URL) return { view: 'run' };
  if (fragment === OVERVIEW_URL) return { view: 'overview' };
  if (fragment === SCRIPTS_URL) return { view: 'scripts' };
  if (fragment === INTERPRETERS_URL) return { view: 'interpreters' };
  for (const [view, pattern] of VIEWS_BY_ID) {
    const id = pattern.exec(fragment)?.[1];
    if (id !== undefined) return { view, id };
  }
  return { view: 'unknown' };
}

export function navigate(url: string): void {
  location.hash = url;
}

export function useRoute(): Route {
  const [fragment, setFragment] = useState(location.hash);
  useLayoutEffect(() => {
    const follow = (): void => {
      setFragment(location.hash);
      scrollTo(0, 0);
    };
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return routeOf(fragment);
}
