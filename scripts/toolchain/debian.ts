// Fetches Debian's source packages with apt, as any user. apt needs `deb-src` lines for each pin's suite: they are
// written in a temporary folder, with the system's own addresses, and the system's configuration is left alone.
import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Pin } from './recipe.ts';

const APT_TIMEOUT_MS = 180_000;

/** The addresses of Debian's archive in apt source lists of either format. */
export function archivesIn(lists: string): string[] {
  const entries = lists.matchAll(/^[ \t]*(?:deb(?:-src)?[ \t]+(?:\[.*?\][ \t]*)?|URIs:[ \t]*)(\S+)/gim);
  const addresses = Array.from(entries, ([, address = '']) => address);
  // Another vendor's repository has none of the sources, and may be slow to say so.
  return [...new Set(addresses.filter((address) => /\/debian(\/|\.list)?$/.test(address)))];
}

async function systemLists(): Promise<string> {
  const parts = await readdir('/etc/apt/sources.list.d').catch(() => []);
  const paths = parts.filter((name) => /\.(list|sources)$/.test(name)).map((name) => `sources.list.d/${name}`);
  const read = (path: string): Promise<string> => readFile(join('/etc/apt', path), 'utf8').catch(() => '');
  return (await Promise.all(['sources.list', ...paths].map(read))).join('\n');
}

async function apt(folder: string, cwd: string, ...args: string[]): Promise<void> {
  const options = Object.entries({
    'Dir::Etc::sourcelist': join(folder, 'sources.list'),
    'Dir::Etc::sourceparts': '/dev/null',
    'Dir::State::lists': join(folder, 'lists'),
    'Dir::Cache': join(folder, 'cache'),
  }).flatMap(([name, value]) => ['-o', `${name}=${value}`]);
  try {
    await promisify(execFile)('apt-get', ['-qq', ...options, ...args], { cwd, timeout: APT_TIMEOUT_MS });
  } catch (error) {
    const { code, stderr } = error as NodeJS.ErrnoException & { stderr?: string };
    throw new Error(
      code === 'ENOENT' ? 'this system has no apt-get' : stderr?.trim().split('\n').at(-1) || 'apt-get failed',
    );
  }
}

/** The lists are fetched once, when the first source is asked for. Call `close` at the end. */
export class DebianSources {
  readonly #suites: readonly string[];
  #folder: string | null = null;
  #updated: Promise<string> | null = null;

  constructor(pins: readonly Pin[]) {
    this.#suites = [...new Set(pins.map(({ debian }) => debian.suite))];
  }

  async fetch({ debian: { sourcePackage, suite } }: Pin): Promise<Buffer> {
    this.#updated ??= this.#update();
    const folder = await this.#updated;
    const downloads = await mkdtemp(join(folder, 'download-'));
    await apt(folder, downloads, 'source', '--download-only', '--tar-only', `${sourcePackage}/${suite}`);
    const tarball = (await readdir(downloads)).find((name) => name.endsWith('.orig.tar.gz'));
    if (tarball === undefined) throw new Error(`${sourcePackage} in ${suite} has no such tarball`);
    return readFile(join(downloads, tarball));
  }

  async close(): Promise<void> {
    if (this.#folder !== null) await rm(this.#folder, { recursive: true, force: true });
  }

  async #update(): Promise<string> {
    const archives = archivesIn(await systemLists());
    if (archives.length === 0) throw new Error("this system's apt does not use Debian's archive");
    const folder = await mkdtemp(join(tmpdir(), 'guardzone-apt-'));
    this.#folder = folder;
    for (const name of ['lists/partial', 'cache']) await mkdir(join(folder, name), { recursive: true });
    // The system may lack a newer suite's key. Nothing is installed, and the pin's own hash is the check that counts.
    const lines = archives.flatMap((archive) =>
      this.#suites.map((suite) => `deb-src [trusted=yes] ${archive} ${suite} main\n`),
    );
    await writeFile(join(folder, 'sources.list'), lines.join(''));
    // One list that fails to update fails the command, though the others may have the package.
    await apt(folder, folder, 'update').catch(() => {});
    return folder;
  }
}
