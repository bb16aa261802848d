import { expect } from 'vitest';
import { type Job, type Trace, until } from '../../helpers/service.ts';
import type { Context } from '../context.ts';

export function live(context: Context): void {
  const { dialect } = context;
  const { assign, bytes, memory, memoryValue, print, read, repeat, spin, file } = dialect;

  /** Resolves when line 1 has kept its 50,000 bytes and the script has gone on to `rest`. */
  async function start(rest: string[], debug: object = {}): Promise<Job> {
    const job = await context.service.start(context.request([assign('kept', bytes(50_000)), ...rest], { debug }));
    await until(async () => (await context.service.job(job.id)).usage.steps > 2_000_000);
    return job;
  }

  context.test(
    'a loop that allocates nothing can be dumped, validated and cancelled, and its worker lives',
    async () => {
      const { service } = context;
      const { id } = await start([print('"began"'), spin]);
      const dump = await service.dump(id);
      expect(dump.blocks[0]).toMatchObject({ file, line: 1 });
      expect(await service.ok('POST', `/v1/jobs/${id}/memory/validate`)).toEqual({
        valid: true,
        packets: dump.currentPackets,
      });
      expect(await service.cancel(id)).toMatchObject({ status: 'cancelled', stdout: 'began\n', error: { line: 3 } });
      expect(await service.metric('guardzone_worker_restarts_total')).toBe(0);
    },
  );

  context.test('validating a damaged job ends it', async () => {
    const damage = [assign('block', memoryValue('ckalloc', 8)), memory('poke', read('block'), 8, 1)];
    const { id } = await start([...damage, spin], { rawMemory: true });
    expect(await context.service.ok('POST', `/v1/jobs/${id}/memory/validate`)).toMatchObject({ valid: false });
    const { status, error } = await context.service.wait(id);
    expect(status).toBe('heap_corruption');
    expect(error?.message).toContain(`, ${file} 4\n8 bytes allocated at (${file} 2)`);
  });

  context.test('a running job starts to trace, and then breaks', async () => {
    const { service } = context;
    const { id } = await start([repeat(1e9, assign('passing', bytes(100)))]);
    const trace = () => service.get<Trace>(`/v1/jobs/${id}/memory/trace`);
    expect((await trace()).events).toEqual([]);
    await service.ok('PATCH', `/v1/jobs/${id}/debug`, { trace: true });
    expect(await until(async () => (await trace()).events[0])).toMatchObject({ file, line: 2 });
    await service.ok('PATCH', `/v1/jobs/${id}/debug`, { breakOnMalloc: 1 });
    expect(await service.wait(id)).toMatchObject({ status: 'breakpoint', error: { line: 2 } });
  });
}
