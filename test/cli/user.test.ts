import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../sandboxes/paths.ts';
import { isRoot } from '../helpers/programs.ts';
import { lua } from '../helpers/scripts.ts';
import { type Client, folderForTest, until } from '../helpers/service.ts';
import { adoptDaemon, guardzone, type Launched, launch, MAIN, SMALL, statusOf } from './launcher.ts';

const LOSE_WORKERS = ['--import', pathToFileURL(packagePath('test', 'cli', 'lose-workers.mjs')).href];
const idOf = (flag: string, user: string): string => execFileSync('id', [flag, user], { encoding: 'utf8' }).trim();

/** Root's, as /run and /var/lib are. */
function systemFolder(): string {
  const folder = folderForTest();
  fs.chmodSync(folder, 0o755);
  return folder;
}

async function expectWorkerToBeReplaced(service: Launched, client: Client): Promise<void> {
  const threads = await client.metric('guardzone_worker_threads');
  service.child.kill('SIGUSR2');
  await until(async () => (await client.metric('guardzone_worker_restarts_total')) === threads);
  expect((await client.run(lua('return 6 * 7'))).result).toBe(42);
}

async function freePrivilegedPort(): Promise<number> {
  for (let port = 1023; port > 1000; port--) {
    const server = createServer().listen(port, '127.0.0.1');
    if (await once(server, 'listening').catch(() => null)) return once(server.close(), 'close').then(() => port);
  }
  throw new Error('No port from 1001 to 1023 is free');
}

test('naming the present user and group changes nothing', async () => {
  const { username, gid } = userInfo();
  const service = launch(['serve', ...SMALL, '--data-dir', folderForTest(), '--user', username, '--group', `${gid}`]);
  expect((await (await service.listening()).run(lua('return 1'))).status).toBe('ok');
});

test.each(['user', 'group'])('an unknown %s aborts the start', async (kind) => {
  const { code, stderr } = await guardzone(['serve', ...SMALL, '--data-dir', folderForTest(), `--${kind}`, 'no-such']);
  expect({ code, stderr }).toEqual({ code: 1, stderr: `guardzone: There is no ${kind} "no-such".\n` });
});

test.each(['user', 'group'])('without root, a change of %s aborts the start', async (kind) => {
  // As root the test gives root up itself, after loading the command, which others may not be able to read.
  const command = pathToFileURL(packagePath('dist', 'src', 'cli', 'serve', 'command.js'));
  const script = `const { serveCommand } = await import(${JSON.stringify(command)});
    if (process.getuid() === 0) { process.setgid(65534); process.setuid(65534); }
    await serveCommand(['--${kind}', '1', '--port', '0', '--data-dir', ${JSON.stringify(folderForTest())}]);`;
  const { code, stderr } = await guardzone([], { program: ['--input-type=module', '--eval', script] });
  expect(code).toBe(1);
  expect(stderr).toContain(`Cannot change to the ${kind} "1": that takes root.`);
});

describe.runIf(isRoot())('as root', () => {
  test('every thread becomes the user, on a privileged port, and a lost worker is replaced', async () => {
    const folder = systemFolder();
    const [dataDir, port] = [join(folder, 'new', 'data'), await freePrivilegedPort()];
    const strictRoot = ['--import', 'data:text/javascript,process.setgroups([0,1,2]);process.umask(0o77)'];
    const args = ['serve', ...SMALL, '--user', 'nobody', '--data-dir', dataDir, '--port', `${port}`];
    const service = launch(args, { program: [...strictRoot, ...LOSE_WORKERS, MAIN] });
    const client = await service.listening();
    expect(client.url).toBe(`http://127.0.0.1:${port}`);
    for (const thread of fs.readdirSync(`/proc/${service.pid}/task`)) {
      expect(statusOf(thread, 'Uid')).toEqual(Array(4).fill(idOf('-u', 'nobody')));
      expect(statusOf(thread, 'Gid')).toEqual(Array(4).fill(idOf('-g', 'nobody')));
      expect(statusOf(thread, 'Groups')).toEqual([]);
    }
    expect(`${fs.statSync(join(dataDir, 'guardzone.db')).uid}`).toBe(idOf('-u', 'nobody'));
    await expectWorkerToBeReplaced(service, client);
    service.child.kill('SIGTERM');
    expect((await service.ended).code).toBe(0);
  });

  test("a daemon takes over root's data directory and the group it is given, and stop clears its pidfile", async () => {
    const [dataDir, pidfile] = [folderForTest(), join(systemFolder(), 'service.pid')];
    const args = ['serve', ...SMALL, '--data-dir', dataDir, '--pidfile', pidfile];
    const asRoot = launch(args);
    const { id } = await (await asRoot.listening()).run(lua('return "kept"'));
    asRoot.child.kill('SIGKILL');
    await asRoot.ended;

    const parent = launch([...args, '--daemon', '--user', 'nobody', '--group', 'daemon']);
    expect(await parent.ended).toMatchObject({ code: 0 });
    expect(statusOf(adoptDaemon(pidfile), 'Gid')[0]).toBe(idOf('-g', 'daemon'));
    expect((await (await parent.listening()).job(id)).result).toBe('kept');
    expect((await guardzone(['stop', '--pidfile', pidfile])).code).toBe(0);
    expect(fs.existsSync(pidfile)).toBe(false);
  });

  test('a directory that holds other files is not given away, and one out of reach is named', async () => {
    const [shared, closed] = [systemFolder(), folderForTest()];
    fs.writeFileSync(join(shared, 'notes.txt'), '');
    const serve = (dataDir: string) => guardzone(['serve', ...SMALL, '--user', 'nobody', '--data-dir', dataDir]);
    expect(await serve(shared)).toMatchObject({ code: 1, stderr: expect.stringContaining(`data directory ${shared}`) });
    expect(fs.statSync(shared).uid).toBe(0);
    expect((await serve(join(closed, 'data'))).stderr).toContain(`the user "nobody" may not enter ${closed}.`);
  });

  test('a package that the user cannot read is served from a copy, which goes at the exit', async () => {
    const [hidden, temporary] = [folderForTest(), folderForTest()];
    fs.chmodSync(temporary, 0o1777);
    for (const name of ['dist', 'package.json', 'openapi.yaml']) {
      fs.cpSync(packagePath(name), join(hidden, name), { recursive: true });
    }
    fs.symlinkSync(packagePath('node_modules'), join(hidden, 'node_modules'));
    const args = ['serve', ...SMALL, '--user', 'nobody', '--data-dir', folderForTest()];
    const service = launch([...args, '--pidfile', join(temporary, 'service.pid')], {
      program: [...LOSE_WORKERS, join(hidden, 'dist', 'src', 'cli', 'main.js')],
      env: { TMPDIR: temporary },
    });
    const client = await service.listening();
    await expectWorkerToBeReplaced(service, client);
    // A large body is read on a thread that starts only now.
    expect((await client.run(lua('return #io.read("a")', { stdin: 'x'.repeat(100_000) }))).result).toBe(100_000);
    service.child.kill('SIGTERM');
    expect(await service.ended).toMatchObject({ code: 0, stdout: expect.stringContaining('so a copy runs') });
    expect(fs.readdirSync(temporary)).toEqual([]);
  });
});
