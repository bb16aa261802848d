// Fetches Debian's source package of Tcl with apt, as any user. apt needs `deb-src` lines, which most systems lack:
// they are derived from the system's own lists, in a temporary folder, and the system's configuration is left alone.
import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const TARBALL = 'tcl8.6_8.6.13+dfsg.orig.tar.gz';
const APT_TIMEOUT_MS = 180_000;

/** An apt source list, in either format, with its binary entries turned into source entries. */
export function asSourceList(list: string): string {
  return list
    .replace(/^[ \t]*deb-src\s.*$/gm, '')
    .replace(/^[ \t]*deb(?=\s)/gm, 'deb-src')
    .replace(/^Types:.*$/gim, 'Types: deb-src');
}

async function systemLists(): Promise<string[]> {
  const parts = await readdir('/etc/apt/sources.list.d').catch(() => []);
  return ['/etc/apt/sources.list', ...parts.map((name) => join('/etc/apt/sources.list.d', name))];
}

export async function fetchFromDebian(): Promise<Buffer> {
  const folder = await mkdtemp(join(tmpdir(), 'guardzone-apt-'));
  try {
    for (const name of ['parts', 'lists/partial', 'cache']) await mkdir(join(folder, name), { recursive: true });
    for (const [index, path] of (await systemLists()).entries()) {
      const extension = /\.(list|sources)$/.exec(path)?.[0];
      const list = extension ? await readFile(path, 'utf8').catch(() => '') : '';
      // Another vendor's repository does not have Tcl, and may be slow to say so.
      if (/debian|ubuntu/i.test(list))
        await writeFile(join(folder, 'parts', index + (extension ?? '')), asSourceList(list));
    }
    const options = Object.entries({
      'Dir::Etc::sourcelist': '/dev/null',
      'Dir::Etc::sourceparts': join(folder, 'parts'),
      'Dir::State::lists': join(folder, 'lists'),
      'Dir::Cache': join(folder, 'cache'),
    }).flatMap(([name, value]) => ['-o', `${name}=${value}`]);
    const apt = (...args: string[]) =>
      promisify(execFile)('apt-get', ['-qq', ...options, ...args], { cwd: folder, timeout: APT_TIMEOUT_MS });
    // One list that fails to update fails the command, though the others may have the package.
    await apt('update').catch(() => {});
    await apt('source', '--download-only', 'tcl8.6').catch((error: NodeJS.ErrnoException & { stderr?: string }) => {
      throw new Error(
        error.code === 'ENOENT'
          ? 'this system has no apt-get'
          : error.stderr?.trim().split('\n').at(-1) || 'apt-get failed',
      );
    });
    return await readFile(join(folder, TARBALL)).catch(() => {
      throw new Error("this system's tcl8.6 is not version 8.6.13");
    });
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
