// A disk that is really full can be emptied through the service, which then recovers by itself.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MIB } from '../../../src/model/size.ts';
import { canMountDisks, diskForTest } from '../../helpers/disks.ts';
import { spawnService } from '../../helpers/process.ts';
import { lua, spin } from '../../helpers/scripts.ts';
import { type Client, type Job, until } from '../../helpers/service.ts';
import { ADMIN_KEY, verdict } from '../../helpers/suite.ts';

const DISK_BYTES = 24 * MIB;
const FULL = '503 store_unavailable';

const writing = (bytes: number) => lua(`io.write(("x"):rep(${bytes}))`, { limits: { outputBytes: '4MiB' } });
const ready = (service: Client) => until(async () => (await service.send('GET', '/readyz')).status === 200);

function serve(dataDir: string) {
  return spawnService(['--data-dir', dataDir, '--workers', '2', '--languages', 'lua5.4', '--grace-ms', '0'], ADMIN_KEY);
}

/** Gives the ids of the jobs that were acknowledged. */
async function fill(client: Client, request: object, path = '/v1/jobs'): Promise<string[]> {
  const ids: string[] = [];
  for (;;) {
    const answer = await client.send<Job>('POST', path, request);
    if (answer.status >= 300) {
      expect(verdict(answer)).toBe(FULL);
      return ids;
    }
    ids.push(answer.body.id);
  }
}

describe.runIf(canMountDisks())('on a disk that the service has filled', () => {
  test('jobs can be deleted, keys revoked and retention lowered, and all of the room is used again', async () => {
    const service = await serve(diskForTest(DISK_BYTES));
    const acme = await service.tenant('acme');
    const key = await service.ok<{ id: string }>('POST', '/v1/tenants/acme/keys');
    const running = await acme.start(spin());
    const ids = await fill(acme, writing(500_000));
    expect(ids.length * 500_000).toBeGreaterThan(0.7 * DISK_BYTES);
    expect(verdict(await service.send('GET', '/readyz'))).toBe(FULL);
    expect(verdict(await service.send('PUT', '/v1/tenants/new'))).toBe(FULL);
    await service.ok('DELETE', `/v1/tenants/acme/keys/${key.id}`);
    for (const id of [running.id, ...ids.slice(0, 2)]) await acme.ok('DELETE', `/v1/jobs/${id}`);
    await ready(service);
    expect(await fill(acme, writing(500_000))).not.toEqual([]);

    await service.ok('PUT', '/v1/tenants/acme', { retentionBytes: '4KiB' });
    await until(async () => (await acme.get<{ jobs: Job[] }>('/v1/jobs')).jobs.length === 0);
    await ready(service);
    expect((await fill(service, writing(500_000))).length).toBeGreaterThanOrEqual(ids.length - 1);
  });

  test('a tenant can be deleted, whose jobs are small, queued, running and held', async () => {
    const service = await serve(diskForTest(DISK_BYTES));
    const [acme, other] = [await service.tenant('acme'), await service.tenant('other')];
    await acme.start(spin());
    const [, kept] = await Promise.all([acme, other].map((client) => fill(client, writing(8000))));
    await service.ok('DELETE', '/v1/tenants/acme');
    await ready(service);
    for (const id of kept.slice(-20)) expect((await other.job(id)).stdout).toHaveLength(8000);

    await fill(await service.tenant('acme', { maxQueued: 100_000 }), writing(2_500_000), '/v1/jobs?wait=false');
    await service.ok('DELETE', '/v1/tenants/acme');
    await ready(service);
    expect((await other.run(writing(2_500_000))).status).toBe('ok');
  });

  test.each(['SIGTERM', 'SIGKILL'] as const)('it starts after %s, though others took the rest', async (signal) => {
    const dataDir = diskForTest(DISK_BYTES);
    const takeTheRest = (name: string) =>
      expect(() => writeFileSync(join(dataDir, name), Buffer.alloc(DISK_BYTES))).toThrow('ENOSPC');
    const first = await serve(dataDir);
    const [deleted, ...ids] = await fill(first, writing(500_000));
    takeTheRest('log');
    await first.stop(signal);
    takeTheRest('another log');

    const second = await serve(dataDir);
    for (const id of ids) expect((await second.job(id)).status).toBe('ok');
    await second.ok('DELETE', `/v1/jobs/${deleted}`);
    await fill(second, writing(500_000));
    await second.ok('PUT', '/v1/tenants/default', { retentionMs: 1000 });
    await until(async () => (await second.get<{ jobs: Job[] }>('/v1/jobs')).jobs.length === 0);
    await ready(second);
    expect((await second.run(writing(500_000))).status).toBe('ok');
    expect(second.log()).not.toContain('damaged');
  });
});
