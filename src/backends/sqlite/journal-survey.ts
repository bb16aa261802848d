// Finds what a journal's file holds beyond the database's mark: the groups that are whole, and signs of those that are not.
import { JOB_ID } from '../../model/ids.ts';
import { crossesPage, JOURNAL_BYTES } from './journal.ts';
import { type Group, HEAD_BYTES, type JournalBytes, type Mark, type Place, SEAL_BYTES } from './journal-format.ts';

const MAX_NAMED_JOBS = 100;
const MAX_GROUPS = JOURNAL_BYTES / HEAD_BYTES;
/** How each record's text begins. */
const ID_AND_TENANT = new RegExp(`(${JOB_ID.source.slice(1, -1)})\\n([\\w.-]{1,64})\\n`, 'g');

/** As far as it can be known. A group is the jobs that were answered together: one, or a bundle. */
export interface Loss {
  lostGroups: number;
  /** The end of the file is gone, and with it any sign of later groups. */
  isEndMissing: boolean;
  /** Those whose names can still be read. */
  lostJobs: { id: string; tenant: string }[];
  recoveredJobs: number;
}

export interface Survey {
  /** In order. */
  groups: Group[];
  loss: Loss | null;
}

function jobsNamedAt(journal: JournalBytes, broken: Place[], heads: Place[]): Loss['lostJobs'] {
  const jobs: Loss['lostJobs'] = [];
  for (const { start } of broken.slice(0, MAX_NAMED_JOBS)) {
    const end = Math.min(journal.endOf(start), heads.find((head) => head.start > start)?.start ?? Infinity);
    const text = journal.bytes.subarray(start, end).toString('latin1');
    for (const [, id = '', tenant = ''] of text.matchAll(ID_AND_TENANT)) jobs.push({ id, tenant });
  }
  return jobs.slice(0, MAX_NAMED_JOBS);
}

/** Whether the file is as a kill leaves it, amid the write of a group whose callers were therefore never answered. */
function isTorn(journal: JournalBytes, seals: Place[] | null, head: Place | undefined, lastEnd: number): boolean {
  const { bytes } = journal;
  const start = head?.start ?? lastEnd;
  const end = head === undefined ? Infinity : journal.endOf(start) + SEAL_BYTES;
  // Release 0.1.0 did not lengthen the file before it wrote.
  if (seals === null) return crossesPage(start, Math.min(end, bytes.length + 1));
  const endsInOldSeal = seals.some((seal) => seal.start + 2 * SEAL_BYTES > bytes.length);
  const endsInZeros = bytes.subarray(-SEAL_BYTES / 2).every((byte) => byte === 0);
  // The last seal may be what was being written, or a head that has no length yet.
  if (start > 0 && start + SEAL_BYTES <= bytes.length && crossesPage(start - 1, start + HEAD_BYTES)) {
    return endsInOldSeal || endsInZeros;
  }
  return crossesPage(start, end) && (endsInOldSeal ? end <= bytes.length : endsInZeros && end === bytes.length);
}

export function survey(journal: JournalBytes, mark: Mark, hasSeals: boolean): Survey {
  if (mark.salt === 0) return { groups: [], loss: null };
  const isPossible = ({ serial }: Place): boolean => Number.isInteger(serial) && serial <= mark.serial + MAX_GROUPS;
  const heads = journal.heads(mark.salt);
  const seals = journal.seals(mark.salt).filter(isPossible);
  const unread = heads.filter((head) => isPossible(head) && head.serial > mark.serial);
  const whole = new Map<number, Group>();
  for (const head of unread) {
    const group = journal.read(head, mark.salt);
    if (group !== null) whole.set(group.serial, group);
  }
  const groups = [...whole.values()].sort((one, other) => one.serial - other.serial);
  const broken = unread.filter(({ serial }) => !whole.has(serial));

  // A group was written to its end if it has a seal, or if another was begun after it.
  const finished = [...groups, ...seals].map(({ serial }) => serial).concat(broken.map(({ serial }) => serial - 1));
  const lastSerial = finished.reduce((last, serial) => Math.max(last, serial), mark.serial);
  const next = broken.find(({ serial }) => serial > lastSerial);
  const isOpen = next !== undefined || (hasSeals && !seals.some(({ serial }) => serial === lastSerial));
  const isEndMissing = isOpen && !isTorn(journal, hasSeals ? seals : null, next, groups.at(-1)?.end ?? mark.offset);
  const lost = isEndMissing ? broken : broken.filter((head) => head !== next);
  const lostGroups = lastSerial - mark.serial - groups.length + Number(isEndMissing && next !== undefined);
  if (lostGroups === 0 && !isEndMissing) return { groups, loss: null };
  const recoveredJobs = groups.reduce((sum, { records }) => sum + records.length, 0);
  return { groups, loss: { lostGroups, isEndMissing, lostJobs: jobsNamedAt(journal, lost, heads), recoveredJobs } };
}
