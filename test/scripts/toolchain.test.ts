import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { loadAssets as loadLua51 } from '../../sandboxes/lua51/index.ts';
import { loadAssets as loadLua } from '../../sandboxes/lua54/index.ts';
import { assetPath } from '../../sandboxes/paths.ts';
import { loadAssets as loadTcl } from '../../sandboxes/tcl86/index.ts';
import { excuseFile } from '../../sandboxes/wasm/assets.ts';
import { LUA51_RECIPE } from '../../scripts/lua51/recipe.ts';
import { LUA_RECIPE } from '../../scripts/lua54/recipe.ts';
import { TCL_RECIPE, TCL_SOURCE } from '../../scripts/tcl86/recipe.ts';
import { Cache, cacheFolder } from '../../scripts/toolchain/cache.ts';
import { archivesIn, DebianSources } from '../../scripts/toolchain/debian.ts';
import { applyEdits } from '../../scripts/toolchain/edits.ts';
import { install } from '../../scripts/toolchain/install.ts';
import { Progress } from '../../scripts/toolchain/progress.ts';
import { download, type Origin, obtainTarball, originsOf } from '../../scripts/toolchain/source.ts';
import { temporaryFolder } from '../helpers/service.ts';

const TARBALL = Buffer.from('stands for the source');
const SHA256 = createHash('sha256').update(TARBALL).digest('hex');
const QUIET = new Progress('test', { write() {} });

const requests: string[] = [];
const server = createServer(({ url = '' }, response) => {
  requests.push(url);
  if (url === '/moved') response.writeHead(302, { location: '/good' }).end();
  else if (url === '/missing') response.writeHead(404).end();
  else response.end(url === '/good' ? TARBALL : 'something else');
});
await once(server.listen(0, '127.0.0.1'), 'listening');
afterAll(() => void server.close());

const urlOf = (name: string): string => `http://127.0.0.1:${(server.address() as AddressInfo).port}/${name}`;
const origin = (name: string): Origin => ({ name, sha256: [SHA256], fetch: () => download(urlOf(name)) });

function folder(): string {
  const { path, remove } = temporaryFolder();
  onTestFinished(remove);
  return path;
}

describe('the source', () => {
  test('comes from the first origin whose hash is right, and after that from the cache', async () => {
    const cache = new Cache(folder());
    const from = ['missing', 'altered', 'moved', 'unasked'].map(origin);
    requests.length = 0;
    expect(await obtainTarball(TCL_SOURCE, cache, from, () => {})).toEqual(TARBALL);
    expect(await obtainTarball(TCL_SOURCE, cache, from, () => {})).toEqual(TARBALL);
    expect(requests).toEqual(['/missing', '/altered', '/moved', '/good']);
  });

  test('is fetched again if the cached copy is damaged', async () => {
    const path = folder();
    await obtainTarball(TCL_SOURCE, new Cache(path), [origin('good')], () => {});
    for (const name of await readdir(path)) await writeFile(join(path, name), 'damaged');
    expect(await obtainTarball(TCL_SOURCE, new Cache(path), [origin('good')], () => {})).toEqual(TARBALL);
  });

  test('has a bound on its download', async () => {
    await expect(download(urlOf('good'), 10)).rejects.toThrow('larger than 10 bytes');
  });

  test('is looked for first in GUARDZONE_TCL_SOURCE, which is checked too', async () => {
    const path = join(folder(), 'tcl.tar.gz');
    await writeFile(path, TARBALL);
    const first = originsOf(TCL_SOURCE, new DebianSources([]), { GUARDZONE_TCL_SOURCE: path }).slice(0, 1);
    const obtained = obtainTarball(TCL_SOURCE, new Cache(folder()), first, () => {});
    await expect(obtained).rejects.toThrow(`GUARDZONE_TCL_SOURCE: its SHA-256 is ${SHA256}`);
  });

  test.each([
    ['deb [arch=amd64] file:/mirror/debian stable main\ndeb-src file:/mirror/debian x\n# deb file:/old/debian x'],
    ['Types: deb\nURIs: file:/mirror/debian\n\nURIs: file:/mirror/debian-security\n\nURIs: file:/vendor'],
  ])("is asked of apt at the system's own address: %j", (lists) => {
    expect(archivesIn(lists)).toEqual(['file:/mirror/debian']);
  });
});

describe.each([
  { recipe: LUA_RECIPE, load: loadLua, variable: 'GUARDZONE_LUA54_SOURCE', credit: 'Lua.org, PUC-Rio' },
  { recipe: LUA51_RECIPE, load: loadLua51, variable: 'GUARDZONE_LUA51_SOURCE', credit: 'Lua.org, PUC-Rio' },
  { recipe: TCL_RECIPE, load: loadTcl, variable: 'GUARDZONE_TCL_SOURCE', credit: 'Regents of the University of' },
])('the assets of $recipe.title', ({ recipe, load, variable, credit }) => {
  test('give way to advice when there is no source, which is why the language does not load', async () => {
    const assets = folder();
    const origins = () => [origin('missing')];
    await install(recipe, { folder: assets, cache: new Cache(folder()), origins, progress: QUIET });
    await expect(load(assets)).rejects.toThrow(new RegExp(`missing: the server answered 404.*set ${variable}`));
  });

  test('that were never built say so', async () => {
    await expect(load(folder())).rejects.toThrow('Run "npm run build"');
  });

  test('come from the cache with no source at hand, with their licence, and clear old advice', async () => {
    const assets = folder();
    await writeFile(join(assets, excuseFile(recipe.id)), 'old advice');
    await install(recipe, { folder: assets, cache: new Cache(cacheFolder()), origins: () => [], progress: QUIET });
    const [installed, built] = await Promise.all(
      [join(assets, recipe.assets.module), assetPath(recipe.assets.module)].map((path) => readFile(path)),
    );
    expect(installed?.equals(built as Buffer)).toBe(true);
    expect(await readFile(join(assets, recipe.assets.licence), 'utf8')).toContain(credit);
    expect(await readdir(assets)).not.toContain(excuseFile(recipe.id));
  });

  test('import nothing but the host and the meter', async () => {
    const module = await WebAssembly.compile(await readFile(assetPath(recipe.assets.module)));
    expect(new Set(WebAssembly.Module.imports(module).map((entry) => entry.module))).toEqual(
      new Set(['host', 'meter']),
    );
  });
});

test('an edit that does not match as often as it says fails by name', () => {
  const files = new Map([['a.c', Buffer.from('x x')]]);
  const edit = { name: 'double', file: 'a.c', find: 'x', replace: '$&$&' };
  expect(() => applyEdits(files, [edit])).toThrow('The edit "double" should match 1 times in a.c, not 2.');
  applyEdits(files, [{ ...edit, count: 2 }]);
  expect(files.get('a.c')?.toString()).toBe('xx xx');
});
