// Each view has its own URL. It is in the fragment, so the console takes no path away from the API.
import { useLayoutEffect, useState } from 'preact/hooks';

export type Route = { view: 'run' } | { view: 'overview' } | { view: 'job'; id: string } | { view: 'unknown' };

export const RUN_URL = '#/';
export const OVERVIEW_URL = '#/overview';
export const jobUrl = (id: string): string => `#/jobs/${id}`;

function routeOf(fragment: string): Route {
  if (fragment === '' || fragment === RUN_URL) return { view: 'run' };
  if (fragment === OVERVIEW_URL) return { view: 'overview' };
  // The id goes into the paths of requests, so nothing that could change a path is let through.
  const id = /^#\/jobs\/([\w-]+)$/.exec(fragment)?.[1];
  return id === undefined ? { view: 'unknown' } : { view: 'job', id };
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
