// Over HTTP, since a worker's stack and its survival are part of what is tested.
import { afterAll, expect, test } from 'vitest';
import { startService } from '../helpers/service.ts';

const service = await startService({ languages: ['tcl'] });
afterAll(() => service.close());

/** The job must end by itself, uncaught, and leave its worker fit for the next. */
async function ending(source: string, limits: object) {
  const job = await service.run({ language: 'tcl', source: `catch {${source}}; puts caught`, limits });
  expect(job.stdout).toBe('');
  expect(job.memory.maximumBytes).toBeLessThanOrEqual(job.limits.memoryBytes);
  expect(await service.run({ language: 'tcl', source: 'expr {6 * 7}' })).toMatchObject({ result: '42' });
  expect(await service.metric('guardzone_worker_restarts_total')).toBe(0);
  return job;
}

test.each([
  'string repeat x 2000000000',
  'string repeat xxx 2000000000',
  'lrepeat 0x10000000 a b c d e f g h',
  'binary format x2000000000',
  'format %2000000000d 1',
  'format %.2000000000f 1',
  'expr {1 << 2000000000}',
  'split [string repeat a 1000000] {}',
  'regexp {((a{255}){255}){255}} a',
  'set packed [zlib compress [string repeat a 500000]]; while 1 {lappend all [zlib decompress $packed]}',
  'interp recursionlimit {} 100000000; proc down {} {down}; down',
  'while 1 {coroutine c[incr i] yield}',
  'while 1 {interp create}',
  'interp create child; child eval {set text x; while 1 {catch {append text $text}}}',
])('memory_limit ends: %s', async (source) => {
  expect((await ending(source, { memoryBytes: '4MiB', timeMs: 50_000 })).status).toBe('memory_limit');
});

const BUSY = [
  'apply {{} {while 1 {catch {error again}}}}',
  'tcl::unsupported::assemble {label top; push 1; jumpTrue top; push done}',
  'proc again {} {tailcall again}; again',
  'try {while 1 {}} finally {puts finally}',
  'interp create -safe child; child eval {while 1 {}}',
  'trace add variable x write {apply {args {while 1 {}}}}; set x 1',
  'string length [expr {1 << 20000000}]',
  'string match *a*a*a*a*a*a*a*a*b [string repeat a 200]',
  'string first [string repeat a 500000]b [string repeat a 2000000]',
  'apply {{} {string first [string repeat a 500000]b [string repeat a 2000000]}}',
  'regexp {^(a+)(a+)(a+)(a+)\\4\\3\\2\\1b\\1$} [string repeat a 3001]ba',
  'lsearch -glob [lrepeat 1000000 [string repeat a 100000]] *b',
  'proc again {} {after idle again}; again; update',
];

test.each(BUSY)('step_limit ends: %s', async (source) => {
  expect((await ending(source, { steps: 10_000_000, timeMs: 50_000 })).status).toBe('step_limit');
});

test.each(['vwait forever', 'after 100000000000 {}; vwait forever', 'interp create child; child eval {after 600000}'])(
  'time_limit ends: %s',
  async (source) => {
    expect((await ending(source, { timeMs: 100 })).status).toBe('time_limit');
  },
);

test.each(['vwait forever', 'after 600000'])('a job in %s can be dumped and cancelled', async (wait) => {
  const { id } = await service.start({ language: 'tcl', source: `\n${wait}`, limits: { timeMs: 50_000 } });
  expect((await service.dump(id)).currentBytes).toBeGreaterThan(0);
  expect(await service.cancel(id)).toMatchObject({ status: 'cancelled', error: { line: 2 } });
});

test.each([
  'interp recursionlimit {} 100000000; proc down {args} {lsort -command down {a b}}; down',
  'set nest {}; for {set i 0} {$i < 300000} {incr i} {set nest [list $nest]}; string length $nest',
  'eval [string repeat {[list } 300000][string repeat \\] 300000]',
  'regexp [string repeat ( 300000]a[string repeat ) 300000] a',
])('recursion in C is an error: %s', async (source) => {
  const { status, error } = await ending(source, { memoryBytes: '256MiB', timeMs: 50_000 });
  expect({ status, message: error?.message }).toEqual({
    status: 'error',
    message: expect.stringContaining('stack overflow'),
  });
});

test("a panic, which aborts tclsh, is one job's error", async () => {
  const { status, error } = await ending('tcl::unsupported::assemble {label top; jump top}', {});
  expect({ status, message: error?.message }).toEqual({
    status: 'error',
    message: expect.stringContaining('panicked'),
  });
});

test("Tcl's own limits on a child interpreter work, and can be caught", async () => {
  const source = `interp create child; interp limit child time -seconds [clock seconds]
    catch {child eval {apply {{} {while 1 {}}}}} message; set message`;
  expect(await service.run({ language: 'tcl', source })).toMatchObject({ result: 'time limit exceeded' });
});
