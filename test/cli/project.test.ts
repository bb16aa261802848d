// `guardzone run` with more than one file, going in and coming out.
import { once } from 'node:events';
import { linkSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { folderWith } from '../helpers/folders.ts';
import { startService, type TestService } from '../helpers/service.ts';
import { guardzone } from './launcher.ts';

const BINARY = Buffer.from([0xef, 0xbb, 0xbf, 0, 0xff, 13, 10]);
const HEX = 'proc hex {channel} {fconfigure $channel -translation binary; binary encode hex [read $channel]};';

let service: TestService;
beforeAll(async () => {
  service = await startService({ languages: ['lua', 'tcl'] });
});
afterAll(() => service?.close());

describe.each(['here', 'on a service'])('%s', (where) => {
  const run = (cwd: string, args: string[], stdin: Buffer | string = '') =>
    guardzone(['run', ...args, ...(where === 'here' ? [] : ['--url', service.url])], { cwd, stdin });

  test('a folder goes in with its exact bytes, and what the script wrote comes out', async () => {
    const cwd = folderWith({
      'app/bin/go.tcl': 'source lib/work.tcl',
      'app/lib/work.tcl': `${HEX} puts "$argv0 $env(MODE) [hex stdin] [lsort [glob * .g*]]"
        file mkdir made/deep; file copy alias made/deep/é.bin\nerror late`,
      'app/data.bin': BINARY,
      'app/.git/config': 'private',
      'app/.gitignore': '',
    });
    symlinkSync('data.bin', join(cwd, 'app/alias'));
    const args = ['app/bin/go.tcl', '--dir', 'app', '--env', 'MODE=a=b', '--out', 'new/out'];
    expect(await run(cwd, args, Buffer.from([0xff, 0]))).toMatchObject({
      code: 1,
      stdout: 'bin/go.tcl a=b ff00 .gitignore alias bin data.bin lib\n',
      stderr: expect.stringContaining('error at lib/work.tcl:3: late'),
    });
    expect(readdirSync(join(cwd, 'new/out'), { recursive: true })).toEqual(['made', 'made/deep', 'made/deep/é.bin']);
    expect(readFileSync(join(cwd, 'new/out/made/deep/é.bin'))).toEqual(BINARY);
  });

  test.each(['outside.lua', 'inside.lua'])('the script %s finds the modules of the folder', async (script) => {
    const source = 'print((require "lib.one"))';
    const cwd = folderWith({ 'outside.lua': source, 'app/inside.lua': source, 'app/lib/one.lua': 'return 1' });
    expect(await run(cwd, [script, '--dir', 'app'])).toMatchObject({ code: 0, stdout: '1\n', stderr: '' });
  });
});

test.each([
  ['../secret', 'the link app/link leads outside it'],
  ['.git/config', 'or into .git'],
  ['.', 'the link app/link leads back'],
  ['missing', 'Cannot read app/link: no such file'],
])('a link to %s is refused', async (target, message) => {
  const cwd = folderWith({ 'app/a.lua': 'print "ran"', 'app/.git/config': '', secret: '' });
  symlinkSync(target, join(cwd, 'app/link'));
  const ended = await guardzone(['run', 'app/a.lua', '--dir', 'app'], { cwd });
  expect(ended).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test.each([
  [['--dir', 'a.lua'], 'Cannot send a.lua: it is not a folder'],
  [['--dir', 'twin'], 'would take the place of twin/a.lua'],
  [['--dir', 'large'], 'with large/2 it is larger than 8'],
  [['--module', 'large'], 'large holds no .lua, .tcl or .tm file'],
  [['--out', 'a.lua'], 'Cannot write to a.lua'],
])('%j is refused with the cause', async (flags, message) => {
  const half = Buffer.alloc(4 * 2 ** 20 + 1);
  const cwd = folderWith({ 'a.lua': 'print "ran"', 'twin/a.lua': '', 'large/1': half, 'large/2': half });
  const ended = await guardzone(['run', 'a.lua', ...flags], { cwd });
  expect(ended).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test('a script that only opens files never waits for stdin', async () => {
  const cwd = folderWith({ 'a.lua': 'io.write(io.open("data"):read())', data: 'read' });
  expect(await guardzone(['run', 'a.lua', '--dir', '.'], { cwd, stdin: null })).toMatchObject({ stdout: 'read' });
});

test('--out writes nothing outside its folder, whatever a server answers or links are there', async () => {
  const cwd = folderWith({ 'a.lua': '', 'outside/kept': 'old' });
  mkdirSync(join(cwd, 'out'));
  symlinkSync('../outside', join(cwd, 'out/folder'));
  symlinkSync('../outside/kept', join(cwd, 'out/file'));
  linkSync(join(cwd, 'outside/kept'), join(cwd, 'out/hard'));
  const refused = ['../outside/a', join(cwd, 'outside/b'), 'x/../../outside/c', 'folder/d', 'file', '.git/config', ''];
  const files = { ...Object.fromEntries([...refused, 'hard', 'good'].map((path) => [path, 'new'])), odd: 5 };
  const job = JSON.stringify({ ...(await service.run({ language: 'lua', source: '' })), files });
  const server = createServer((_, response) => response.end(job)).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');

  const url = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const { code, stderr } = await guardzone(['run', 'a.lua', '--out', 'out', '--json', '--url', url], { cwd });
  expect(code).toBe(73);
  expect(stderr.match(/Cannot save/g)).toHaveLength(refused.length + 1);
  expect(readdirSync(join(cwd, 'outside'))).toEqual(['kept']);
  expect(readdirSync(join(cwd, 'out')).sort()).toEqual(['file', 'folder', 'good', 'hard']);
  const read = (path: string): string => readFileSync(join(cwd, path), 'utf8');
  expect(['outside/kept', 'out/hard', 'out/good'].map(read)).toEqual(['old', 'new', 'new']);
});

describe('--module', () => {
  const files = {
    'main.lua': 'print((require "lib.a"), (require "lib.b"), ...)',
    'lib/a.lua': 'return 1',
    'lib/b.lua': 'return 2',
  };

  test('takes a folder', async () => {
    const ended = await guardzone(['run', 'main.lua', '--module', 'lib/'], { cwd: folderWith(files) });
    expect(ended).toMatchObject({ code: 0, stdout: '1\t2\n', stderr: '' });
  });

  test('says what has become of the words that a shell made of a pattern', async () => {
    const cwd = folderWith(files);
    const flags = ['--module', 'lib/a.lua', 'lib/b.lua'];
    expect(await guardzone(['run', 'main.lua', ...flags], { cwd })).toMatchObject({
      stdout: '1\t2\tlib/b.lua\n',
      stderr: expect.stringMatching(/warning: --module takes one file, so lib\/b\.lua .*"--module lib"/),
    });
    expect((await guardzone(['run', ...flags, 'main.lua'], { cwd })).stderr).toContain('lib/b.lua is the script');
  });

  test("keeps a data file's bytes", async () => {
    const source = `${HEX} puts "[hex [open a.csv]] [hex [open b.bin]]"`;
    const cwd = folderWith({ 'main.tcl': source, 'a.csv': '\ufeffa', 'b.bin': BINARY });
    const { stdout } = await guardzone(['run', 'main.tcl', '--module', 'a.csv', '--module', 'b.bin'], { cwd });
    expect(stdout).toBe(`efbbbf61 ${BINARY.toString('hex')}\n`);
  });
});
