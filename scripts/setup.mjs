// Brings a checkout up to date: packages, JavaScript, then the build steps. Each part does nothing when it is fresh.
// This is the one file that runs before anything is installed, so it is JavaScript and imports only Node.
import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

/** @type {(path: string) => Record<string, {version?: string, optional?: boolean}>} */
const lockedPackages = (path) => JSON.parse(readFileSync(join(root, path), 'utf8')).packages;

/** @returns {boolean} */
function packagesAreInstalled() {
  const record = 'node_modules/.package-lock.json';
  if (!existsSync(join(root, record))) return false;
  const installed = lockedPackages(record);
  return Object.entries(lockedPackages('package-lock.json')).every(
    ([path, { version, optional }]) => path === '' || optional || installed[path]?.version === version,
  );
}

/** @type {(what: string, command: string, args: string[]) => void} */
function run(what, command, args) {
  const shell = command === 'npm' && process.platform === 'win32';
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], shell });
  if (status === 0) return;
  console.error(`setup: could not ${what}${error ? `: ${error.message}` : ''}`);
  process.exit(status ?? 1);
}

// `npm ci` would empty a linked folder, which other checkouts may share.
const isLinked = lstatSync(join(root, 'node_modules'), { throwIfNoEntry: false })?.isSymbolicLink();
if (!isLinked && !packagesAreInstalled()) {
  console.error('setup: installing packages');
  run('install the packages', 'npm', ['ci', '--include=dev']);
}
if (!existsSync(join(root, 'dist'))) console.error('setup: compiling TypeScript');
run('compile TypeScript', process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck']);
run('build', process.execPath, ['dist/scripts/build.js']);
