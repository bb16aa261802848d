// Bundles the console, renders its page and the API reference, and compresses them all ahead of time.
import { createHash } from 'node:crypto';
import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { packagePath } from '../../sandboxes/paths.ts';
import { CONSOLE_PAGE, consolePath, ENCODINGS, HASHED_FOLDER, REFERENCE_PAGE } from '../../src/console/files.ts';
import { fingerprint } from '../fingerprint.ts';

const INPUTS = ['src/console', 'src/model/size.ts', 'scripts/steps/console.ts', 'openapi.yaml', 'package-lock.json'];
const BROWSERS = ['chrome111', 'firefox115', 'safari16.4'];
const COMPRESSORS = { br: brotliCompressSync, gzip: (text: string) => gzipSync(text, { level: 9 }) };

async function writeCompressed(path: string, text: string): Promise<void> {
  await writeFile(path, text);
  for (const { name, suffix } of ENCODINGS) await writeFile(path + suffix, COMPRESSORS[name](text));
}

/** Gives the file's URL, relative to the pages. */
async function writeHashed(stem: string, extension: string, text: string): Promise<string> {
  const name = `${stem}-${createHash('sha256').update(text).digest('hex').slice(0, 12)}${extension}`;
  await writeCompressed(consolePath(HASHED_FOLDER, name), text);
  return `${HASHED_FOLDER}/${name}`;
}

/** The licence of every package that the bundler read. One that has no licence file fails the build. */
async function licenceNotices(inputPaths: string[]): Promise<string> {
  const folders = new Set(inputPaths.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const notices = [...folders].sort().map(async (folder) => {
    const { name, version } = JSON.parse(await readFile(packagePath(folder, 'package.json'), 'utf8'));
    const file = (await readdir(packagePath(folder))).find((one) => /^licen[cs]e/i.test(one));
    if (file === undefined) throw new Error(`The console bundles ${name}, which has no licence file.`);
    return `${name} ${version}\n\n${(await readFile(packagePath(folder, file), 'utf8')).trim()}\n`;
  });
  const heading = 'The Guardzone console contains these libraries.\n';
  return [heading, ...(await Promise.all(notices))].join(`\n${'-'.repeat(79)}\n`);
}

async function bundle(): Promise<{ script: string; styles: string; notices: string }> {
  const esbuild = await import('esbuild');
  const { outputFiles, metafile } = await esbuild.build({
    absWorkingDir: packagePath(),
    entryPoints: ['src/console/browser/main.tsx', 'src/console/styles/index.css'],
    loader: { '.lua': 'text', '.tcl': 'text' },
    bundle: true,
    minify: true,
    format: 'esm',
    target: BROWSERS,
    preserveSymlinks: true,
    metafile: true,
    outdir: consolePath(),
    write: false,
  });
  const output = (extension: string): string => outputFiles.find(({ path }) => extname(path) === extension)?.text ?? '';
  return { script: output('.js'), styles: output('.css'), notices: await licenceNotices(Object.keys(metafile.inputs)) };
}

export async function build(): Promise<void> {
  const key = await fingerprint(INPUTS);
  const keyPath = consolePath('key');
  if ((await readFile(keyPath, 'utf8').catch(() => null)) === key) return;

  console.error('build: bundling the console');
  const { script, styles, notices } = await bundle();
  const { consolePage, referencePage } = await import('../../src/console/pages/document.tsx');
  const { parse } = await import('yaml');
  await rm(consolePath(), { recursive: true, force: true });
  await mkdir(consolePath(HASHED_FOLDER), { recursive: true });
  const noticesUrl = await writeHashed('licences', '.txt', notices);
  const credit = `/*! The licences of the bundled libraries are in ${noticesUrl} */\n`;
  const urls = {
    notices: noticesUrl,
    script: await writeHashed('console', '.js', credit + script),
    styles: await writeHashed('console', '.css', credit + styles),
    icon: await writeHashed('icon', '.svg', await readFile(packagePath('src/console/icon.svg'), 'utf8')),
  };
  const api = parse(await readFile(packagePath('openapi.yaml'), 'utf8'));
  await writeFile(consolePath(CONSOLE_PAGE), consolePage(urls));
  await writeCompressed(consolePath(REFERENCE_PAGE), referencePage(urls, api));
  await writeFile(keyPath, key);
}
