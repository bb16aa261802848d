// `--out`: saves the files that a job returned. Their paths come from a script or a server, and neither is trusted.
import { randomUUID } from 'node:crypto';
import { access, constants, lstat, mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { decodeContents } from '../../../workers/contents.ts';
import { contents as contentsSchema } from '../../model/files.ts';
import { quote } from '../../model/problem.ts';
import { CommandError, codeOf, EXIT_USAGE, reasonOf } from '../errors.ts';
import { GIT_FOLDER } from './folder.ts';

/** On Windows these would start another folder, a drive or a stream. */
const SPECIAL = process.platform === 'win32' ? /[\\:\0]|[. ]$/ : /\0/;

/** Before the job runs, so that its files are not lost for want of a place. */
export async function prepareFolder(folder: string): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
  } catch (error) {
    throw new CommandError(`Cannot write to ${folder}: ${reasonOf(error)}.`, EXIT_USAGE);
  }
}

/** Null if nothing is there. No link is followed. */
async function statusOf(path: string) {
  const status = await lstat(path).catch((error) => (codeOf(error) === 'ENOENT' ? null : Promise.reject(error)));
  if (status?.isSymbolicLink()) throw new Error(`${path} is a link`);
  return status;
}

async function save(folder: string, path: string, contents: unknown): Promise<void> {
  const names = path.split('/');
  if (names.some((name) => /^\.{0,2}$/.test(name) || SPECIAL.test(name)))
    throw new Error('its path is not a plain one');
  // Git runs commands that its own files name.
  if (names.some((name) => name.toLowerCase() === GIT_FOLDER)) throw new Error(`nothing is saved in ${GIT_FOLDER}`);
  const { data } = contentsSchema.safeParse(contents);
  if (data === undefined) throw new Error('its contents are neither text nor base64');
  let target = folder;
  for (const name of names.slice(0, -1)) {
    target = join(target, name);
    if ((await statusOf(target)) === null) await mkdir(target);
  }
  target = join(folder, ...names);
  const mode = ((await statusOf(target))?.mode ?? 0o666) & 0o777;
  // Writing in place would change a file that has another name outside, and could leave half of it.
  const temporary = join(dirname(target), `.${randomUUID()}`);
  try {
    await writeFile(temporary, decodeContents(data), { flag: 'wx', mode });
    await rename(temporary, target);
  } finally {
    await rm(temporary, { force: true }).catch(() => {});
  }
}

/** Saves all that it can, and answers a message for each of the others. */
export async function saveFiles(folder: string, files: unknown): Promise<string[]> {
  if (typeof files !== 'object' || files === null) return [];
  const failures: string[] = [];
  for (const [path, contents] of Object.entries(files)) {
    await save(folder, path, contents).catch((error) =>
      failures.push(`Cannot save ${quote(path)}: ${reasonOf(error)}.`),
    );
  }
  return failures;
}
