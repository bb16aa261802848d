import type { ComponentChildren, VNode } from 'preact';

export type Section = 'Run' | 'Scripts' | 'Interpreters' | 'Overview' | 'API';

interface Props {
  current: Section | null;
  /** Empty within the console itself. */
  consoleUrl: string;
  children?: ComponentChildren;
}

/** The bar at the top of the console and of the reference. */
export function Masthead({ current, consoleUrl, children }: Props): VNode {
  const links: [Section, string][] = [
    ['Run', `${consoleUrl}#/`],
    ['Scripts', `${consoleUrl}#/scripts`],
    ['Interpreters', `${consoleUrl}#/interpreters`],
    ['Overview', `${consoleUrl}#/overview`],
    ['API', 'docs'],
  ];
  return (
    <header class="masthead">
      <span class="brand">Guardzone</span>
      <nav aria-label="Main">
        {links.map(([section, href]) => (
          <a key={section} href={href} aria-current={section === current ? 'page' : undefined}>
            {section}
          </a>
        ))}
      </nav>
      {children}
    </header>
  );
}
