import { expect, test } from 'vitest';
import { JOB_ID, JobIds, sequenceOf } from '../../src/model/ids.ts';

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

test('an id is a version 7 UUID of the present millisecond, whose last 62 bits are random', () => {
  const ids = new JobIds();
  const beforeMs = Date.now();
  const made = Array.from({ length: 1000 }, () => ids.next());
  const ms = Number.parseInt(made[0].replace('-', '').slice(0, 12), 16);
  expect(ms >= beforeMs && ms <= Date.now()).toBe(true);
  expect(sequenceOf(made[0])).toBe(ms * 1024);
  const digitsAt = (at: number) => [...new Set(made.map((id) => id[at]))].sort().join('');
  expect(digitsAt(19)).toBe('89ab');
  for (let at = 20; at < 36; at++) expect(digitsAt(at)).toBe(at === 23 ? '-' : '0123456789abcdef');
  expect(new Set(made.map((id) => id.slice(19))).size).toBe(made.length);
});
