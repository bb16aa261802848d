import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import { packagePath } from '../../sandboxes/paths.ts';
import { MIB } from '../../src/model/size.ts';
import { lua, spin } from '../helpers/scripts.ts';
import { serviceForTest, startService, until } from '../helpers/service.ts';
import { useService } from '../helpers/suite.ts';

const fixture = useService(startService);

test("a tenant's gauges move while its jobs run, and fall back when they end", async () => {
  const tenant = await fixture.tenant({ budgetBytes: '16MiB' });
  const read = (name: string) => fixture.admin.metric(`guardzone_${name}{tenant="${tenant.id}"}`);
  const gauges = () => Promise.all(['jobs_running', 'jobs_queued', 'tenant_memory_reserved_bytes'].map(read));
  const [running, queued] = [await tenant.start(spin()), await tenant.submit(spin())];
  await until(async () => ((await read('tenant_memory_bytes')) as number) > 100_000);
  expect(await gauges()).toEqual([1, 1, 16 * MIB]);
  expect(await read('tenant_memory_budget_bytes')).toBe(16 * MIB);
  expect(await read('tenant_memory_packets')).toBeGreaterThan(0);
  await tenant.cancel(queued.id);
  await tenant.cancel(running.id);
  expect([...(await gauges()), await read('tenant_memory_bytes')]).toEqual([0, 0, 0, 0]);
});

test('counters add up over jobs, and go with their tenant', async () => {
  const { admin } = fixture;
  const tenant = await fixture.tenant();
  const durationsBefore = (await admin.metric('guardzone_job_duration_seconds_count{language="lua5.4"}')) ?? 0;
  const jobs = [
    await tenant.run(lua('return 1')),
    await tenant.run(lua('return 2')),
    await tenant.run(lua('local t = {} for i = 1, 1e9 do t[i] = i end', { limits: { memoryBytes: MIB } })),
    await tenant.run(lua('memory.poke(memory.ckalloc(8), 8, 0)', { debug: { rawMemory: true } })),
  ];
  const read = (name: string, more = '') => admin.metric(`guardzone_${name}{tenant="${tenant.id}"${more}}`);
  const mallocs = jobs.reduce((sum, { memory }) => sum + memory.totalMallocs, 0);
  expect(await read('jobs_total', ',language="lua5.4",status="ok"')).toBe(2);
  expect([await read('mallocs_total'), await read('frees_total')]).toEqual([mallocs, mallocs]);
  expect(await read('allocation_refusals_total')).toBeGreaterThan(0);
  expect(await read('guard_failures_total')).toBe(1);
  expect(await admin.metric('guardzone_job_duration_seconds_count{language="lua5.4"}')).toBe(durationsBefore + 4);
  for (const { id } of jobs) expect(await admin.text('/metrics')).not.toContain(id);
  await admin.ok('DELETE', `/v1/tenants/${tenant.id}`);
  expect(await admin.text('/metrics')).not.toContain(tenant.id);
});

test("every metric follows Prometheus's naming rules, and is in the manual", async () => {
  const manual = readFileSync(packagePath('docs', 'metrics.md'), 'utf8');
  const declared = [...(await fixture.admin.text('/metrics')).matchAll(/^# TYPE (\S+) (\S+)$/gm)];
  expect(declared.length).toBeGreaterThan(15);
  for (const [, name = '', type] of declared) {
    expect(name).toMatch(/^guardzone(_[a-z]+)+$/);
    expect(name.endsWith('_total'), name).toBe(type === 'counter');
    expect(manual).toContain(`\`${name.replace('guardzone_', '')}\``);
  }
});

test("a job's line in the log has its figures, and none of its text", async () => {
  const logStream = new PassThrough({ encoding: 'utf8' });
  const service = await serviceForTest({ languages: ['lua'], logStream, logLevel: 'info' });
  const { id, memory } = await service.run(lua('print("secret") error("secret")'));
  let text = '';
  const line = await until(() => {
    text += logStream.read() ?? '';
    return text.split('\n').find((each) => each.includes(id));
  });
  const figures = { queueMs: expect.any(Number), runMs: expect.any(Number), peakBytes: memory.maximumBytes };
  const job = { job: id, tenant: 'default', language: 'lua5.4', status: 'error', ...figures };
  expect(JSON.parse(line)).toEqual({
    level: 'info',
    time: expect.any(String),
    pid: process.pid,
    ...job,
    msg: 'job ended',
  });
});
