// The orders in which a command, its reply and the end of a job can meet. Over HTTP they are a matter of luck.
import { expect, test } from 'vitest';
import { DEFAULT_DEBUG } from '../../sandboxes/allocator/types.ts';
import { type JobFacts, resultWithoutScript } from '../../src/execution/record.ts';
import { Run } from '../../src/execution/run.ts';
import { ControlBlock } from '../../workers/control.ts';

const RESULT = resultWithoutScript('ok', 'main.lua', '');

function begin() {
  const control = new ControlBlock();
  const run = new Run({ debug: DEFAULT_DEBUG } as JobFacts, control);
  return { control, run, worker: new ControlBlock(control.buffer) };
}

test('a command that the job never took is refused, and gone before the next job', async () => {
  const { control, run, worker } = begin();
  const asked = run.configure({ trace: true });
  run.cancel();
  run.end(RESULT);
  control.reset();
  expect([await asked, run.facts.debug.trace, run.awaitsReply]).toEqual([false, false, false]);
  expect([worker.take(), worker.cancelled]).toEqual([null, false]);
});

test('nothing that is asked after the end reaches the worker', async () => {
  const { run, worker } = begin();
  run.end(RESULT);
  run.cancel();
  expect([await run.validate(), worker.take(), worker.cancelled]).toEqual([null, null, false]);
});

test('a reply that comes after the result is still delivered, and what waited behind it is not sent', async () => {
  const { run, worker } = begin();
  const [taken, behind] = [run.configure({ trace: true }), run.validate()];
  expect(worker.take()).toEqual({ op: 'configure', options: { trace: true } });
  run.end(RESULT);
  expect([run.facts.debug.trace, run.awaitsReply]).toEqual([true, true]);
  run.receive(true);
  expect([await taken, await behind, worker.take()]).toEqual([true, null, null]);
});

test('like commands that wait are merged, the later option winning', async () => {
  const { run, worker } = begin();
  void run.validate();
  const changes = [run.configure({ trace: true, validate: true }), run.configure({ trace: false })];
  worker.take();
  run.receive({ valid: true, packets: 0 });
  expect(worker.take()).toEqual({ op: 'configure', options: { trace: false, validate: true } });
  run.receive(true);
  expect([await Promise.all(changes), worker.take()]).toEqual([[true, true], null]);
});
