// What the real process leaves behind when it is killed, told to stop, or runs out of disk.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { JOURNAL_FILE } from '../../../src/backends/sqlite/journal.ts';
import { DATABASE_FILE } from '../../../src/backends/sqlite/open.ts';
import { Reads } from '../../../src/backends/sqlite/reads.ts';
import { spawnService } from '../../helpers/process.ts';
import { findProgram } from '../../helpers/programs.ts';
import { lua, spin } from '../../helpers/scripts.ts';
import { folderForTest, type Job, until } from '../../helpers/service.ts';
import { ADMIN_KEY, verdict } from '../../helpers/suite.ts';
import { restartsSuite } from '../../scheduling/restarts.suite.ts';

function serve(dataDir: string, ...args: string[]) {
  return spawnService(['--data-dir', dataDir, '--workers', '1', '--languages', 'lua5.4', ...args], ADMIN_KEY);
}

test('every job that was acknowledged survives kill -9 under load', async () => {
  const dataDir = folderForTest();
  const acknowledged: { input: number; job: Job }[] = [];
  let inputs = 0;
  for (let life = 1; life <= 2; life++) {
    const service = await serve(dataDir);
    const submitters = ['/v1/jobs', '/v1/jobs?wait=false', '/v1/batches?wait=false'].flatMap((path) =>
      [1, 2, 3].map(async () => {
        for (;;) {
          const input = inputs++;
          const request = lua('return input * 2', path.includes('batches') ? { runs: [{ input }] } : { input });
          // The only failure is the connection that the kill breaks, which fetch reports as a TypeError.
          const body = await service.ok<Job & { jobs?: Job[] }>('POST', path, request);
          acknowledged.push({ input, job: body.jobs?.[0] ?? body });
        }
      }),
    );
    const ended = Promise.allSettled(submitters);
    await until(() => acknowledged.length >= life * 150);
    await service.stop('SIGKILL');
    for (const submitter of await ended) expect(submitter).toMatchObject({ reason: expect.any(TypeError) });
  }
  const service = await serve(dataDir);
  for (const { input, job } of acknowledged) {
    const found = await service.wait(job.id);
    expect(found).toMatchObject(job.finishedAt === null ? { status: 'ok', result: input * 2, seed: job.seed } : job);
  }
  expect(await service.get('/v1/memory')).toMatchObject({ reservedBytes: 0 });
  expect(readdirSync(dataDir).join()).not.toContain('damaged');
});

test('a job that was deleted does not come back from the journal, and a clean stop leaves no journal', async () => {
  const dataDir = folderForTest();
  const first = await serve(dataDir);
  const [kept, deleted] = [await first.run(lua('return 1')), await first.run(lua('return 2'))];
  await first.ok('DELETE', `/v1/jobs/${deleted.id}`);
  await first.stop('SIGKILL');
  expect(readFileSync(join(dataDir, JOURNAL_FILE), 'latin1')).toContain(deleted.id);
  const second = await serve(dataDir);
  const last = await second.run(lua('return 3'));
  await second.stop('SIGTERM');
  expect(readdirSync(dataDir)).not.toContain(JOURNAL_FILE);
  const third = await serve(dataDir);
  expect(await third.get('/v1/jobs')).toMatchObject({ jobs: [last, kept] });
  expect(second.log() + third.log()).not.toContain('damaged');
});

test('a journal that was cut is logged with the job that it lost, and kept aside', async () => {
  const dataDir = folderForTest();
  const first = await serve(dataDir);
  // The service cannot commit while another connection writes.
  const db = new Sqlite(join(dataDir, DATABASE_FILE));
  await first.run(lua('return 0'));
  db.exec('BEGIN IMMEDIATE');
  const [kept, lost] = [await first.run(lua('return 1')), await first.run(lua('return 2'))];
  await first.stop('SIGKILL');
  db.close();
  const path = join(dataDir, JOURNAL_FILE);
  truncateSync(path, readFileSync(path).indexOf(lost.id) + 100);
  const second = await serve(dataDir);
  const line = JSON.parse(/.*the journal is damaged.*/.exec(second.log())?.[0]);
  expect(line).toMatchObject({ level: 'error', lostGroups: 1, lostJobs: [{ id: lost.id, tenant: 'default' }] });
  expect(readFileSync(line.keptAs, 'latin1')).toContain(lost.id);
  expect(await second.job(kept.id)).toEqual(kept);
});

test.each(['kill -9', 'a failing store'])("a tenant's removal that is cut short by %s is finished", async (cause) => {
  const dataDir = folderForTest();
  let service = await serve(dataDir);
  const other = await service.run(lua('return 1'));
  const acme = await service.tenant('acme');
  await acme.start(spin());
  await acme.ok('POST', '/v1/batches?wait=false', lua('return 1', { runs: Array(600).fill({}) }));
  const db = new Sqlite(join(dataDir, DATABASE_FILE));
  const count = (table: string) => db.prepare(`SELECT count(*) FROM ${table}`).pluck().get();
  // It stops the removal after its first step, and keeps the store from recovering.
  db.exec(`CREATE TRIGGER halt BEFORE DELETE ON jobs WHEN (SELECT count(*) FROM jobs) < 50 BEGIN SELECT RAISE(ABORT, 'no'); END;
    CREATE TRIGGER stay BEFORE INSERT ON probe BEGIN SELECT RAISE(ABORT, 'no'); END`);
  expect(verdict(await service.send('DELETE', '/v1/tenants/acme'))).toBe('503 store_unavailable');
  expect([count('jobs'), count('keys')]).toEqual([102, 0]);
  if (cause === 'kill -9') await service.stop('SIGKILL');
  db.exec('DROP TRIGGER halt; DROP TRIGGER stay');
  if (cause === 'kill -9') service = await serve(dataDir);
  else await until(() => count('removals') === 0);

  expect(['jobs', 'requests', 'removals'].map(count)).toEqual([1, 1, 0]);
  db.close();
  expect(verdict(await service.send('GET', '/v1/tenants/acme'))).toBe('404 not_found');
  expect(await service.get('/v1/jobs')).toMatchObject({ jobs: [other] });
  expect(verdict(await service.send('PUT', '/v1/tenants/acme'))).toBe('201');
});

test('an interrupted job runs again with its live options, and after three times ends as internal_error', async () => {
  const dataDir = folderForTest();
  let service = await serve(dataDir);
  const { id } = await service.start(spin());
  await service.ok('PATCH', `/v1/jobs/${id}/debug`, { trace: true });
  const behind = await service.submit(lua('return "my turn"'));
  for (let attempts = 1; attempts <= 3; attempts++) {
    expect(await service.running(id)).toMatchObject({ attempts, debug: { trace: true } });
    await service.stop('SIGKILL');
    service = await serve(dataDir);
  }
  expect(await service.wait(id)).toMatchObject({
    status: 'internal_error',
    error: { message: expect.stringContaining('interrupted 3 times') },
  });
  expect(await service.wait(behind.id)).toMatchObject({ result: 'my turn', attempts: 1 });
});

test('tenants, keys and revocations survive, and no secret or script reaches the log or a key the disk', async () => {
  const dataDir = folderForTest();
  const first = await serve(dataDir, '--log-level', 'debug');
  const tenant = await first.ok('PUT', '/v1/tenants/acme', { budgetBytes: '64MiB' });
  const mint = () => first.ok<{ id: string; key: string }>('POST', '/v1/tenants/acme/keys');
  const [kept, revoked] = [await mint(), await mint()];
  const job = await first.as(kept.key).run(lua('print("private words") error("private words")'));
  await first.send('GET', `/v1/jobs?key=${kept.key}`);
  await first.ok('DELETE', `/v1/tenants/acme/keys/${revoked.id}`);
  await until(() => first.log().includes(job.id));
  await first.stop('SIGKILL');

  const disk = readdirSync(dataDir).map((file) => readFileSync(join(dataDir, file), 'latin1'));
  expect(disk.join()).toContain(kept.id);
  for (const secret of [ADMIN_KEY, kept.key.slice(-32)]) expect(first.log() + disk.join()).not.toContain(secret);
  expect(first.log()).not.toContain('private words');
  const second = await serve(dataDir);
  expect(await second.as(kept.key).get('/v1/tenants/acme')).toEqual(tenant);
  expect(verdict(await second.as(revoked.key).send('GET', '/v1/tenants/acme'))).toBe('401 unauthorized');
});

test('SIGTERM stops intake, waits for the running job, and keeps the queued ones', async () => {
  const dataDir = folderForTest();
  const first = await serve(dataDir, '--grace-ms', '60000');
  const running = await first.start(spin());
  const queued = await first.submit(lua('return "kept"'));
  const waiting = first.send<Job>('POST', '/v1/jobs', lua('return "kept too"'));
  await until(async () => (await first.get<{ queuedJobs: number }>('/v1/memory')).queuedJobs === 2);
  const exited = first.stop('SIGTERM');
  await until(async () => (await first.send('GET', '/readyz')).status === 503);
  expect(verdict(await first.send('POST', '/v1/jobs', lua('')))).toBe('503 shutting_down');
  expect((await first.cancel(running.id)).status).toBe('cancelled');
  const { status, headers } = await waiting;
  expect([status, await exited]).toEqual([202, 0]);

  const second = await serve(dataDir);
  expect((await second.job(running.id)).status).toBe('cancelled');
  expect((await second.wait(queued.id)).result).toBe('kept');
  expect(await second.get(`${headers.get('location')}?wait=true`)).toMatchObject({ result: 'kept too' });
});

test('a second service is refused the directory, and the first goes on', async () => {
  const dataDir = folderForTest();
  const first = await serve(dataDir);
  await expect(serve(dataDir)).rejects.toThrow(/exited with 1.*in use by another Guardzone/s);
  expect((await first.run(lua('return 1'))).status).toBe('ok');
});

// A limit on the size of its files makes the process's writes fail in the kernel, as those to a full disk do.
const hasPrlimit = findProgram('prlimit') !== null;

test.runIf(hasPrlimit)(
  'jobs that a failing disk leaves only in the journal can be read, and are not lost',
  async () => {
    const dataDir = folderForTest();
    const service = await serve(dataDir);
    const acknowledged: Job[] = [];
    const submitters = [1, 2, 3, 4].map(async () => {
      for (;;) {
        const answer = await service.send<Job>('POST', '/v1/jobs', lua('return input', { input: acknowledged.length }));
        if (answer.status !== 200) return verdict(answer);
        acknowledged.push(answer.body);
      }
    });
    await until(() => acknowledged.length >= 100);
    // The database's log is longer than this by now, so it fails while the journal still takes jobs.
    execFileSync('prlimit', ['--pid', `${service.pid}`, '--fsize=65536:']);
    expect(new Set(await Promise.all(submitters))).toEqual(new Set(['503 store_unavailable']));
    const last = acknowledged.slice(-50);
    for (const job of last) expect(await service.job(job.id)).toEqual(job);
    expect((await service.dump(last[49].id)).currentBytes).toBe(last[49].memory.currentBytes);
    await service.stop('SIGKILL');

    const db = new Sqlite(join(dataDir, DATABASE_FILE), { readonly: true });
    const committed = new Reads(db);
    expect(acknowledged.some(({ id }) => committed.job(id, false) === null)).toBe(true);
    db.close();
    const restarted = await serve(dataDir);
    for (const job of acknowledged) expect(await restarted.job(job.id)).toEqual(job);
    expect(restarted.log()).not.toContain('damaged');
  },
);

test.runIf(hasPrlimit)(
  'a disk that takes no writes gives 503 and a failing /readyz, loses nothing, and recovers by itself',
  async () => {
    const dataDir = folderForTest();
    const service = await serve(dataDir);
    const limitFiles = (bytes: string) => execFileSync('prlimit', ['--pid', `${service.pid}`, `--fsize=${bytes}:`]);
    const before = await service.run(lua('return "before"'));
    const running = await service.start(spin());
    const queued = await service.submit(lua('return "queued"'));

    limitFiles('0');
    const refused = await service.send('POST', '/v1/jobs?wait=false', lua('return "refused"'));
    expect([verdict(refused), refused.headers.get('retry-after')]).toEqual(['503 store_unavailable', '1']);
    expect(verdict(await service.send('GET', '/readyz'))).toBe('503 store_unavailable');
    expect(verdict(await service.send('PUT', '/v1/tenants/acme'))).toBe('503 store_unavailable');
    expect(verdict(await service.send('POST', `/v1/jobs/${running.id}/cancel`))).toBe('503 store_unavailable');
    expect(verdict(await service.send('GET', '/healthz'))).toBe('200');
    expect(await service.job(before.id)).toEqual(before);

    limitFiles('unlimited');
    await until(async () => (await service.send('GET', '/readyz')).status === 200);
    expect((await service.wait(queued.id)).result).toBe('queued');
    await service.stop('SIGKILL');
    const restarted = await serve(dataDir);
    const { jobs } = await restarted.get<{ jobs: Job[] }>('/v1/jobs');
    expect(jobs.map(({ status, result }) => result ?? status)).toEqual(['queued', 'cancelled', 'before']);
    expect(verdict(await restarted.send('GET', '/v1/tenants/acme'))).toBe('404 not_found');
  },
);

restartsSuite(async () => {
  const dataDir = folderForTest();
  return () => spawnService(['--data-dir', dataDir, '--workers', '1']);
});
