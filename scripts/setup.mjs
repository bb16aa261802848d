// Brings a checkout up to date: packages, JavaScript, then the build steps. Each part does nothing when it is fresh.
// This is the one file that runs before anything is installed, so it is JavaScript and imports only Node.
//
// With --prepare it is npm's hook of that name, which runs after an install in the checkout, before `npm pack`, and in
// the clone that npm makes for a git URL.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, lstatSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
/** Set for the `npm ci` below, whose `prepare` hook would otherwise start all this again. */
const INSTALLING = 'GUARDZONE_SETUP_IS_INSTALLING';
/** It is there from when the packages are unpacked until their own scripts have run, so a setup that was cut short goes on. */
const UNBUILT = join(root, 'node_modules/.guardzone-unbuilt');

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

/**
 * Says whether it succeeded. If not, this process will exit with its status.
 * @type {(what: string, command: string, args: string[], variables?: NodeJS.ProcessEnv) => Promise<boolean>}
 */
async function run(what, command, args, variables = {}) {
  const shell = command === 'npm' && process.platform === 'win32';
  const env = { ...process.env, ...variables };
  const child = spawn(command, args, { cwd: root, env, stdio: ['ignore', 2, 2], shell });
  const [status, error] = await once(child, 'exit').then(
    ([code]) => [code, null],
    (thrown) => [null, thrown],
  );
  if (status === 0) return true;
  console.error(`setup: could not ${what}${error ? `: ${error.message}` : ''}`);
  process.exitCode = status ?? 1;
  return false;
}

/** @type {(what: string, ...args: string[]) => Promise<boolean>} */
function npm(what, ...args) {
  // npm hands its own flags down as variables, and those of `npm install --global` or `npm pack --dry-run` must not apply.
  const flags = ['--include=dev', '--no-global', '--no-dry-run', '--prefix=.'];
  return run(what, 'npm', [...args, ...flags], { [INSTALLING]: root, JOBS: process.env.JOBS ?? 'max' });
}

/** @returns {Promise<void>} */
async function buildPackages() {
  if (existsSync(UNBUILT) && (await npm('build the packages', 'rebuild'))) rmSync(UNBUILT);
}

/** @returns {Promise<void>} */
async function buildProject() {
  if (!existsSync(join(root, 'dist'))) console.error('setup: compiling TypeScript');
  if (!(await run('compile TypeScript', process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck']))) return;
  await run('build', process.execPath, ['dist/scripts/build.js', ...(isPacking ? ['--complete'] : [])]);
}

const isHook = process.argv.includes('--prepare');
const isPacking = isHook && ['pack', 'publish'].includes(process.env.npm_command ?? '');
if (isHook && process.env[INSTALLING] === root) process.exit();
// An install with --omit=dev has left out the tools on purpose, and must not be undone.
if (
  isHook &&
  !isPacking &&
  existsSync(join(root, 'node_modules')) &&
  !existsSync(join(root, 'node_modules/typescript'))
) {
  console.error('setup: nothing was built, since the development packages are not installed');
  process.exit();
}

// `npm ci` would empty a linked folder, which other checkouts may share.
const isLinked = lstatSync(join(root, 'node_modules'), { throwIfNoEntry: false })?.isSymbolicLink();
if (!isLinked && !packagesAreInstalled()) {
  console.error('setup: installing packages');
  if (!(await npm('install the packages', 'ci', '--ignore-scripts'))) process.exit();
  writeFileSync(UNBUILT, '');
}
// Where SQLite has no prebuilt binary, compiling it takes one core for minutes. The project's build needs none of it.
await Promise.all([buildPackages(), buildProject()]);
