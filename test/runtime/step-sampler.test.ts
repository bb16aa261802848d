import { expect, test } from 'vitest';
import { Profiler } from '../../sandboxes/allocator/debug/profile.ts';
import { StepSampler, USUAL_SAMPLING } from '../../sandboxes/runtime/step-sampler.ts';
import { createHeap } from '../allocator/fixture.ts';

/** Each line's share of the samples, in a loop whose lines take these steps at a time. */
function sharesOf(costs: number[], rounds: number): number[] {
  const { heap, position } = createHeap(1024);
  const profiler = new Profiler(heap, null);
  const sampler = new StepSampler(profiler, USUAL_SAMPLING);
  for (let round = 0; round < rounds; round++) {
    for (const [line, steps] of costs.entries()) {
      position.line = line;
      if (sampler.count(steps)) sampler.sample(0);
    }
  }
  return costs.map((_, line) => profiler.lines.of(0, 0, line).steps / profiler.sampledSteps);
}

test.each([
  ['a period that divides the mean gap', [25, 75]],
  ['a period that is the mean gap', [2500, 7500]],
  ['a period that is a step longer', [2500, 7501]],
  ['cheap work before a call that outlasts any gap', [4000, 16_000]],
])('%s gets its true share', (_, costs) => {
  const [first] = sharesOf(costs, 2e8 / (costs[0] + costs[1]));
  expect(first).toBeCloseTo(costs[0] / (costs[0] + costs[1]), 1.7);
});
