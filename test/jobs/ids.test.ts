import { expect, test } from 'vitest';
import { JOB_ID, JobIds, sequenceOf } from '../../src/jobs/ids.ts';

test('ids sort by creation, as text and as sequence numbers, many to a millisecond', () => {
  const ids = new JobIds();
  const made = Array.from({ length: 5000 }, () => ids.next());
  expect(made.filter((id) => !JOB_ID.test(id))).toEqual([]);
  expect(made.toSorted()).toEqual(made);
  expect(new Set(made.map(sequenceOf)).size).toBe(made.length);
});

test('ids go on rising after the clock is set back', () => {
  const tomorrow = sequenceOf(new JobIds().next()) + 86_400_000 * 1024 + 1023;
  const ids = new JobIds(tomorrow);
  expect([ids.next(), ids.next()].map(sequenceOf)).toEqual([tomorrow + 1, tomorrow + 2]);
});
