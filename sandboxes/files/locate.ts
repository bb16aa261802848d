// Follows a path through folders and links.
import type { Account } from './account.ts';
import { type Entry, MODE } from './entry.ts';
import type { Errno } from './errno.ts';

export const MAX_NAME_BYTES = 255;
/** In one path, as on Linux. */
const MAX_LINKS = 40;
const STEPS_PER_BYTE = 4;

/** Where a path leads. */
export interface Place {
  /** From the root to the folder that holds the name, or would. */
  folders: Entry[];
  /** The path with no link, `.` or `..` in it. */
  names: string[];
  /** Empty if the path is the root's, or ends in `.` or `..`. */
  name: string;
  entry: Entry | undefined;
  /** The path ends in `/`, so only a folder will do. */
  wantsFolder: boolean;
}

/** What to do if the last name is a link's: go on to its target, or stop at the link. */
export type LastLink = 'follow' | 'stop';

export const pathOf = ({ names }: Place): string => `/${names.join('/')}`;

const partsInReverse = (path: string): string[] =>
  path
    .split('/')
    .filter((part) => part !== '')
    .reverse();

export function locate(root: Entry, absolute: string, lastLink: LastLink, account: Account): Place | Errno {
  account.charge(STEPS_PER_BYTE * absolute.length);
  const pending = partsInReverse(absolute);
  const folders: Entry[] = [];
  const names: string[] = [];
  let wantsFolder = absolute.endsWith('/');
  let links = 0;
  let name = '';
  let entry: Entry | undefined = root;
  for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
    if (entry === undefined) return 'ENOENT';
    if (entry.children === null) return 'ENOTDIR';
    if ((entry.mode & MODE.search) === 0) return 'EACCES';
    if (Buffer.byteLength(part) > MAX_NAME_BYTES) return 'ENAMETOOLONG';
    name = '';
    if (part === '..') {
      entry = folders.pop() ?? entry;
      names.pop();
    }
    if (part === '.' || part === '..') continue;
    const child: Entry | undefined = entry.children?.get(part);
    if (child?.target == null || (pending.length === 0 && lastLink === 'stop')) {
      folders.push(entry);
      names.push(part);
      name = part;
      entry = child;
      continue;
    }
    if (++links > MAX_LINKS) return 'ELOOP';
    account.charge(STEPS_PER_BYTE * child.target.length);
    wantsFolder ||= pending.length === 0 && child.target.endsWith('/');
    pending.push(...partsInReverse(child.target));
    if (child.target.startsWith('/')) {
      entry = root;
      folders.length = names.length = 0;
    }
  }
  return { folders, names, name, entry, wantsFolder };
}
