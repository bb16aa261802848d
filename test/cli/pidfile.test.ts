import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { isAlive } from '../../src/cli/processes.ts';
import { isLinux } from '../helpers/programs.ts';
import { lua, spin } from '../helpers/scripts.ts';
import { folderForTest, until } from '../helpers/service.ts';
import { adoptDaemon, guardzone, launch, MAIN, SMALL } from './launcher.ts';

function setUp() {
  const folder = folderForTest();
  const pidfile = join(folder, 'service.pid');
  let started = 0;
  return {
    folder,
    pidfile,
    // Each has a data directory of its own, so that only the pidfile can keep two apart.
    serve: (...more: string[]) =>
      launch(['serve', ...SMALL, '--pidfile', pidfile, '--data-dir', join(folder, `data-${started++}`), ...more]),
    ask: (command: string, ...more: string[]) => guardzone([command, '--pidfile', pidfile, ...more]),
  };
}

function bystander(): number {
  const child = spawn('sleep', ['600']);
  onTestFinished(() => void child.kill('SIGKILL'));
  return child.pid as number;
}

test('the pidfile is private, keeps a second start out, and serves status and stop', async () => {
  const { pidfile, serve, ask } = setUp();
  expect((await ask('status')).code).toBe(3);
  const first = serve();
  await first.listening();
  expect(readFileSync(pidfile, 'utf8')).toBe(`${first.pid}\n`);
  expect(statSync(pidfile).mode & 0o777).toBe(0o600);

  const holder = expect.stringContaining(`pid ${first.pid}, since ${statSync(pidfile).mtime.toISOString()}`);
  expect(await serve().ended).toMatchObject({ code: 1, stderr: holder });
  expect(await ask('status')).toMatchObject({ code: 0, stdout: holder });

  expect((await ask('stop')).code).toBe(0);
  expect(isAlive(first.pid)).toBe(false);
  expect((await first.ended).code).toBe(0);
  expect(existsSync(pidfile)).toBe(false);
  expect(await ask('stop')).toMatchObject({ code: 0, stdout: 'Guardzone is not running.\n' });
});

test('of several that start at once, exactly one runs', async () => {
  const { pidfile, serve } = setUp();
  const all = [serve(), serve(), serve()];
  const alive = () => all.filter(({ child }) => child.exitCode === null);
  await until(() => alive().length <= 1);
  await alive()[0]?.listening();
  expect(readFileSync(pidfile, 'utf8')).toBe(`${alive()[0]?.pid}\n`);
});

test('the file that a killed service leaves is stale, and no obstacle', async () => {
  const { pidfile, serve, ask } = setUp();
  const first = serve();
  await first.listening();
  first.child.kill('SIGKILL');
  await first.ended;
  expect(await ask('status')).toMatchObject({ code: 1, stdout: expect.stringContaining('stale') });
  const second = serve();
  await second.listening();
  expect(readFileSync(pidfile, 'utf8')).toBe(`${second.pid}\n`);
});

test('a live process that a stale file names is not signalled, and keeps no service out', async () => {
  const { pidfile, serve, ask } = setUp();
  const pid = bystander();
  writeFileSync(pidfile, `${pid}\n`);
  expect((await ask('status')).code).toBe(1);
  expect((await ask('stop')).code).toBe(0);
  expect(existsSync(pidfile)).toBe(false);
  writeFileSync(pidfile, `${pid}\nand something more\n`, { mode: 0o644 });
  const service = serve();
  await service.listening();
  expect(readFileSync(pidfile, 'utf8')).toBe(`${service.pid}\n`);
  expect(statSync(pidfile).mode & 0o777).toBe(0o600);
  expect(isAlive(pid)).toBe(true);
});

test.runIf(isLinux())('nor is one whose pid was written into a locked file', async () => {
  const { pidfile, serve, ask } = setUp();
  const service = serve();
  await service.listening();
  const pid = bystander();
  writeFileSync(pidfile, `${pid}\n`);
  expect(await ask('stop')).toMatchObject({ code: 1, stderr: expect.stringContaining('not by the process') });
  expect((await ask('status')).code).toBe(4);
  expect([isAlive(pid), isAlive(service.pid)]).toEqual([true, true]);
});

test('a path that is not a pidfile is refused and left whole', async () => {
  const { folder, pidfile, serve } = setUp();
  const precious = join(folder, 'precious');
  const text = 'A file that was named by mistake.\n'.repeat(3);
  writeFileSync(precious, text);
  symlinkSync(precious, pidfile);
  expect(await serve().ended).toMatchObject({ code: 1, stderr: expect.stringContaining('symbolic link') });
  expect((await serve('--pidfile', precious).ended).stderr).toContain('other than a pidfile');
  expect((await serve('--pidfile', join(folder, 'no', 'x.pid')).ended).stderr).toContain('no such file or directory');
  expect(readFileSync(precious, 'utf8')).toBe(text);
});

test('it is removed when the start fails', async () => {
  const { pidfile, serve } = setUp();
  expect((await serve('--languages', 'cobol').ended).code).toBe(1);
  expect(existsSync(pidfile)).toBe(false);
});

test('stop gives up after its timeout, and a second signal then ends the service at once', async () => {
  const { pidfile, serve, ask } = setUp();
  const service = serve('--grace-ms', '600000');
  await (await service.listening()).start(spin());
  expect(await ask('stop', '--timeout-ms', '600')).toMatchObject({ code: 1, stderr: expect.stringContaining('still') });
  service.child.kill('SIGTERM');
  expect((await service.ended).code).toBe(143);
  expect(existsSync(pidfile)).toBe(false);
});

test('under npm start, the service stops when its shell is killed', async () => {
  const { folder, pidfile } = setUp();
  const args = [process.execPath, MAIN, 'serve', ...SMALL, '--pidfile', pidfile, '--data-dir', folder];
  const env = { npm_lifecycle_event: 'start', npm_package_name: 'guardzone' };
  const shell = spawn('/bin/sh', ['-c', '"$@"; exit', 'sh', ...args], { env });
  await once(shell.stdout, 'data');
  const pid = adoptDaemon(pidfile);
  shell.kill('SIGTERM');
  await until(() => !isAlive(pid));
  expect(existsSync(pidfile)).toBe(false);
});

test('the log is JSON with ids and no script text, to the end of a shutdown by SIGHUP', async () => {
  const { pidfile, serve } = setUp();
  const service = serve();
  const client = await service.listening();
  service.child.kill('SIGUSR1');
  const job = await client.run(lua('print("private words") error("private words")'));
  service.child.kill('SIGHUP');
  const { code, stdout, stderr } = await service.ended;
  expect({ code, stderr, pidfile: existsSync(pidfile) }).toEqual({ code: 0, stderr: '', pidfile: false });
  const lines = stdout.trimEnd().split('\n');
  expect(lines.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ job: job.id, tenant: 'default' }),
  );
  expect(stdout).not.toContain('private words');
});
