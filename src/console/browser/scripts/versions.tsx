// What the lists of scripts and of versions share.
import { get } from '../api/client.ts';
import type { ScriptVersion } from '../api/types.ts';
import { Bytes, Time } from '../ui/parts.tsx';
import type { Column } from '../ui/table.tsx';

export const versionName = ({ id, version }: ScriptVersion): string => `${id}@${version}`;

/** The latest version of each. */
export async function getScripts(signal: AbortSignal): Promise<ScriptVersion[]> {
  return (await get<{ scripts: ScriptVersion[] }>('scripts', signal)).scripts;
}

export const VERSION_COLUMNS: Column<ScriptVersion>[] = [
  { title: 'Language', class: 'wide', cell: ({ language }) => language },
  { title: 'After setup', class: 'number', cell: ({ baselineBytes }) => <Bytes bytes={baselineBytes} /> },
  { title: 'Size', class: 'number minor', cell: ({ storedBytes }) => <Bytes bytes={storedBytes} /> },
  { title: 'Stored', class: 'number minor', cell: ({ createdAt }) => <Time iso={createdAt} /> },
];
