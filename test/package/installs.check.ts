// Installs the package outside the checkout, from its tarball and from a git URL, and uses it there as a user would.
import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { packagePath } from '../../sandboxes/paths.ts';
import { adoptDaemon, guardzone, launch } from '../cli/launcher.ts';
import { folderForTest, temporaryFolder } from '../helpers/service.ts';

const scratch = temporaryFolder();
const projectOf = (origin: string): string => join(scratch.path, origin);
const UNUSED_CACHE = join(scratch.path, 'cache');

/** Without what the `npm run` that started this has set. */
const ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_)|npm_config_local_prefix|INIT_CWD|NODE_ENV)/.test(name),
  ),
);

async function run(cwd: string, command: string, args: string[], env = {}): Promise<string> {
  const { stdout } = await promisify(execFile)(command, args, { cwd, env: { ...ENV, ...env } }).catch((error) => {
    throw new Error(`${error.message}${error.stdout}`);
  });
  return stdout;
}

async function install(origin: string, spec: string, env = {}): Promise<void> {
  const project = projectOf(origin);
  fs.mkdirSync(project);
  fs.writeFileSync(join(project, 'package.json'), '{"type":"module","private":true}');
  await run(project, 'npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', spec], env);
}

async function installTarball(): Promise<void> {
  const [{ filename }] = JSON.parse(
    await run(packagePath(), 'npm', ['pack', '--json', '--pack-destination', scratch.path]),
  );
  await install('tarball', join(scratch.path, filename), { GUARDZONE_CACHE_DIR: UNUSED_CACHE });
}

/** From a repository of the files as they are now, committed or not. */
async function installFromGit(): Promise<void> {
  const repository = join(scratch.path, 'repository');
  const filter = (path: string) => !['.git', 'node_modules', 'dist'].includes(relative(packagePath(), path));
  fs.cpSync(packagePath(), repository, { recursive: true, filter });
  const settings = ['user.name=check', 'user.email=check@localhost', 'commit.gpgsign=false'].flatMap((one) => [
    '-c',
    one,
  ]);
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Check']])
    await run(repository, 'git', [...settings, ...args]);
  await install('git', `git+${pathToFileURL(repository)}`);
}

beforeAll(async () => {
  // Both are waited for, so that neither is still writing when the folder is removed.
  for (const outcome of await Promise.allSettled([installTarball(), installFromGit()])) {
    if (outcome.status === 'rejected') throw outcome.reason;
  }
});
afterAll(scratch.remove);

const EXAMPLES = [...fs.readFileSync(packagePath('docs', 'library.md'), 'utf8').matchAll(/^```js\n(.*?)^```/gms)].map(
  ([, code = '']) => ({ code, prints: `${/; \/\/ (.*)$/m.exec(code)?.[1]}\n` }),
);

test('installing the tarball builds no interpreter', () => {
  expect(fs.existsSync(UNUSED_CACHE)).toBe(false);
  for (const tool of ['@yowasp', 'binaryen', 'typescript']) {
    expect(fs.readdirSync(join(projectOf('tarball'), 'node_modules'))).not.toContain(tool);
  }
});

describe.each(['tarball', 'git'])('installed from %s', (origin) => {
  const project = projectOf(origin);
  const installed = join(project, 'node_modules', 'guardzone');
  const bin = join(project, 'node_modules', '.bin', 'guardzone');

  test("it holds only what runs, with the interpreters' notices", () => {
    const top = fs.readdirSync(installed).filter((name) => !['README.md', 'node_modules'].includes(name));
    expect(top.sort()).toEqual(['LICENSE', 'dist', 'openapi.yaml', 'package.json']);
    expect(fs.readdirSync(join(installed, 'dist')).sort()).toEqual(['assets', 'sandboxes', 'src', 'workers']);
    const asset = (name: string) => fs.readFileSync(join(installed, 'dist', 'assets', name), 'utf8');
    expect(asset('lua53-LICENSE.txt')).toContain('Daurnimator');
    expect(asset('lua54-LICENSE.txt')).toContain('Lua.org, PUC-Rio');
    expect(asset('lua51-LICENSE.txt')).toContain('Lua.org, PUC-Rio');
    expect(asset('tcl86.LICENSE.txt')).toContain('Regents of the University of');
  });

  test('as a daemon it serves every language and its pages, and stops', async () => {
    const pidfile = join(folderForTest(), 'service.pid');
    const asRoot = process.getuid?.() === 0 ? ['--user', 'nobody'] : [];
    const args = ['serve', '--daemon', '--port', '0', '--pidfile', pidfile, '--data-dir', folderForTest(), ...asRoot];
    const parent = launch(args, { program: [bin], cwd: '/' });
    expect(await parent.ended).toMatchObject({ code: 0 });
    adoptDaemon(pidfile);
    const client = await parent.listening();
    expect((await client.run({ language: 'lua5.4', source: 'return _VERSION' })).result).toBe('Lua 5.4');
    expect((await client.run({ language: 'lua5.3', source: 'return _VERSION' })).result).toBe('Lua 5.3');
    const source = 'clock format 0 -gmt 1 -format "[info tclversion] %Y"';
    expect((await client.run({ language: 'tcl8.6', source })).result).toBe('8.6 1970');
    expect(await client.text('/openapi.yaml')).toContain('/v1/jobs');
    for (const page of ['/', '/docs']) {
      const html = await client.text(page);
      const linked = [...html.matchAll(/<(?:script|link)[^>]* (?:src|href)="(?!data:)([^"]+)"/g)];
      expect(linked.length).toBeGreaterThan(0);
      for (const [, link = ''] of linked) await client.text(new URL(link, client.url + page).pathname);
    }
    expect((await guardzone(['stop', '--pidfile', pidfile], { program: [bin] })).code).toBe(0);
  });

  test('the command runs a script', async () => {
    fs.writeFileSync(join(project, 'hello.tcl'), 'puts "hello $argv"');
    expect(await run(project, bin, ['run', 'hello.tcl', 'world'])).toBe('hello world\n');
  });

  test("the library's documented examples type-check, print what they say, and exit by themselves", async () => {
    expect(EXAMPLES).toHaveLength(6);
    for (const [index, { code, prints }] of EXAMPLES.entries()) {
      fs.writeFileSync(join(project, `example-${index}.js`), code);
      expect(await run(project, process.execPath, [`example-${index}.js`])).toBe(prints);
    }
    const misuse = "import { runScript } from 'guardzone';\n// @ts-expect-error\nrunScript({ language: 'lua' });\n";
    fs.writeFileSync(join(project, 'misuse.ts'), misuse);
    const compilerOptions = {
      ...{ module: 'nodenext', target: 'es2023', strict: true, noImplicitAny: false, checkJs: true, noEmit: true },
      ...{ types: ['node'], typeRoots: [packagePath('node_modules', '@types')], skipLibCheck: true },
    };
    fs.writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    await run(project, process.execPath, [packagePath('node_modules', 'typescript', 'bin', 'tsc')]);
  });
});
