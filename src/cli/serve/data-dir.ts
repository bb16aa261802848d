// Makes the data directory usable for the user that the service is about to become.
import { chmodSync, existsSync, lchownSync, lstatSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { quote } from '../../model/problem.ts';
import { codeOf, reasonOf } from '../errors.ts';
import { type Account, asUser } from './privileges.ts';

/** The usual default is in root's home, and a service's account often has none. */
export const SYSTEM_DATA_DIR = '/var/lib/guardzone';

const OUR_FILE = /^guardzone\.(db|db-wal|db-shm|journal(\.damaged-\w+)?|lock|reserve)$|\.pid$/;
const WRITABLE_BY_OTHERS = 0o022;

/** Only root can have put anything in it, and all that it has is ours. */
function isRootsOwnDataDir(path: string): boolean {
  const stats = lstatSync(path);
  if (!stats.isDirectory() || stats.uid !== 0 || (stats.mode & WRITABLE_BY_OTHERS) !== 0) return false;
  return readdirSync(path, { withFileTypes: true }).every((entry) => entry.isFile() && OUR_FILE.test(entry.name));
}

function canEnter(path: string, { uid }: Account): boolean {
  try {
    asUser(uid, () => lstatSync(`${path}/.`));
    return true;
  } catch (error) {
    return codeOf(error) !== 'EACCES';
  }
}

function checkWayTo(path: string, account: Account): void {
  const parent = dirname(path);
  if (parent === path) return;
  checkWayTo(parent, account);
  if (!existsSync(parent)) {
    mkdirSync(parent);
    // Whatever the umask.
    chmodSync(parent, 0o755);
  }
  if (!canEnter(parent, account)) throw new Error(`the user ${quote(account.name)} may not enter ${parent}`);
}

/** A directory that is new, or is root's and holds only our files, is given to the user. Any other is left as it is. */
export function handOverDataDir(path: string, account: Account): void {
  try {
    checkWayTo(path, account);
    if (!existsSync(path)) mkdirSync(path, { mode: 0o700 });
    if (!isRootsOwnDataDir(path)) return;
    // The directory comes last: once it is the user's, the user could swap what is in it.
    for (const name of [...readdirSync(path), '.']) lchownSync(join(path, name), account.uid, account.gid);
  } catch (error) {
    throw new Error(`Cannot use the data directory ${path}: ${reasonOf(error)}.`);
  }
}
