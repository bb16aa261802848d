import { once } from 'node:events';
import { existsSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { isLinux } from '../helpers/programs.ts';
import { lua } from '../helpers/scripts.ts';
import { folderForTest } from '../helpers/service.ts';
import { adoptDaemon, guardzone, launch, SMALL, statusOf } from './launcher.ts';

const DAEMON = ['serve', ...SMALL, '--daemon', '--pidfile', 'service.pid', '--data-dir', 'data'];

describe.runIf(isLinux())('--daemon', () => {
  test('returns once the service is ready, and leaves it detached in /', async () => {
    const cwd = folderForTest();
    const parent = launch(DAEMON, { cwd });
    expect((await parent.ended).code).toBe(0);
    const pid = adoptDaemon(join(cwd, 'service.pid'));
    const client = await parent.listening();
    expect((await client.send('GET', '/readyz')).status).toBe(200);

    expect(statusOf(pid, 'Name')).toEqual(['guardzone']);
    expect(readFileSync(`/proc/${pid}/cmdline`, 'utf8')).toMatch(/^guardzone\0/);
    expect([statusOf(pid, 'NSpgid').at(-1), statusOf(pid, 'NSsid').at(-1)]).toEqual([`${pid}`, `${pid}`]);
    expect(readlinkSync(`/proc/${pid}/cwd`)).toBe('/');
    for (const fd of [0, 1, 2]) expect(readlinkSync(`/proc/${pid}/fd/${fd}`)).toBe('/dev/null');
    expect(existsSync(join(cwd, 'data', 'guardzone.db'))).toBe(true);

    process.kill(pid, 'SIGHUP');
    expect((await client.run(lua('return 6 * 7'))).result).toBe(42);
    expect(await guardzone(DAEMON, { cwd })).toMatchObject({ code: 1, stderr: expect.stringContaining(`pid ${pid}`) });
    expect((await guardzone(['stop'], { cwd, env: { GUARDZONE_PIDFILE: 'service.pid' } })).code).toBe(0);
    expect(existsSync(join(cwd, 'service.pid'))).toBe(false);
  });

  test('keeps its streams and its directory if asked', async () => {
    const cwd = folderForTest();
    const parent = launch([...DAEMON, '--no-close'], { cwd, env: { GUARDZONE_NO_CHDIR: 'true' } });
    expect(await once(parent.child, 'exit')).toEqual([0, null]);
    const pid = adoptDaemon(join(cwd, 'service.pid'));
    expect(readlinkSync(`/proc/${pid}/cwd`)).toBe(realpathSync(cwd));
    process.kill(pid, 'SIGTERM');
    const lines = (await parent.ended).stdout.trimEnd().split('\n');
    expect(lines.map((line) => JSON.parse(line)).at(-1)).toMatchObject({ pid, msg: 'Guardzone has stopped' });
  });

  test('says why it could not start, and leaves nothing behind', async () => {
    const cwd = folderForTest();
    const taken = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void taken.close());
    await once(taken, 'listening');
    const { port } = taken.address() as AddressInfo;
    const { code, stderr } = await guardzone([...DAEMON, '--port', `${port}`], { cwd });
    expect(code).toBe(1);
    expect(stderr).toContain(`Cannot listen on 127.0.0.1 port ${port}: address already in use`);
    expect(existsSync(join(cwd, 'service.pid'))).toBe(false);
  });
});
