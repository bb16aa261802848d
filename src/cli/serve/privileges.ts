// `--user` and `--group`. Node cannot look up an account, but can take one on by name, so that is how one is looked up.
import { userInfo } from 'node:os';
import { quote } from '../../model/problem.ts';
import { codeOf, reasonOf } from '../errors.ts';

export interface Account {
  name: string;
  uid: number;
  gid: number;
}

/** The calls below exist on every system but Windows. */
const posix = process as Required<NodeJS.Process>;

const idOrName = (given: string): number | string => (/^\d{1,9}$/.test(given) ? Number(given) : given);

function attempt<Value>(kind: 'user' | 'group', name: string, change: () => Value): Value {
  try {
    return change();
  } catch (error) {
    if (codeOf(error) === 'ERR_UNKNOWN_CREDENTIAL') throw new Error(`There is no ${kind} ${quote(name)}.`);
    const reason = codeOf(error) === 'EPERM' ? 'that takes root' : reasonOf(error);
    throw new Error(`Cannot change to the ${kind} ${quote(name)}: ${reason}.`);
  }
}

/** Runs `act` with the rights of `user`, and comes back. */
export function asUser<Value>(user: number | string, act: () => Value): Value {
  const uid = posix.geteuid();
  posix.seteuid(user);
  try {
    return act();
  } finally {
    posix.seteuid(uid);
  }
}

function primaryGroupOf(user: string, uid: number): number {
  try {
    return asUser(uid, () => userInfo().gid);
  } catch {
    throw new Error(`The user ${quote(user)} has no account, and so no group of its own. Name one with --group.`);
  }
}

/**
 * The first half of the change, since only root can change groups. Gives the account for `becomeUser`, or null if the
 * process is that user already.
 */
export function takeGroup(user: string | undefined, group: string | undefined): Account | null {
  if (user === undefined && group === undefined) return null;
  if (process.getuid === undefined) throw new Error('This system has no --user and no --group.');
  const uid = user === undefined ? posix.getuid() : attempt('user', user, () => asUser(idOrName(user), posix.geteuid));
  const newUser = uid === posix.getuid() ? undefined : user;
  const wanted = group ?? (newUser === undefined ? undefined : String(primaryGroupOf(newUser, uid)));
  if (wanted === undefined) return null;
  const formerGid = posix.getgid();
  attempt('group', wanted, () => {
    posix.setgid(idOrName(wanted));
    if (newUser !== undefined || posix.getgid() !== formerGid) posix.setgroups([]);
  });
  return newUser === undefined ? null : { name: newUser, uid, gid: posix.getgid() };
}

/** For every thread, and for good. */
export function becomeUser({ name, uid }: Account): void {
  attempt('user', name, () => posix.setuid(uid));
}
