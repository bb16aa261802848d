// A job in a pack is in every way like one in a row. A database that holds only rows is the model.
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Ended } from '../../../src/backends/sqlite/packs.ts';
import { Reads } from '../../../src/backends/sqlite/reads.ts';
import { mostRecordBytes, recordsIn, writeRecord } from '../../../src/backends/sqlite/records.ts';
import { migrate } from '../../../src/backends/sqlite/schema.ts';
import { Writes } from '../../../src/backends/sqlite/writes.ts';
import { MAX_LISTED_OUTPUT_BYTES } from '../../../src/model/output.ts';
import { completeSettings } from '../../../src/model/tenant.ts';

const TENANTS = ['acme', 'z'.repeat(63)];
const START_MS = 0x01a0_0000_0000;

/** A job that was made at `ms`, and ended then. */
function ended(ms: number, { tenant = 'acme', status = 'ok', outputChars = 10 } = {}): Ended {
  const hex = (START_MS + ms).toString(16).padStart(12, '0');
  const id = `${hex.slice(0, 8)}-${hex.slice(8)}-7000-8000-000000000000`;
  const output = JSON.stringify({ stdout: 'é'.repeat(outputChars) });
  const entry = {
    request: { source: ms % 2 ? `return ${ms}` : Uint8Array.of(0xff, ms), restJson: `{"seed":${ms}}` },
    job: { id, tenant, language: 'lua5.4', status, detailsJson: `{"ms":${ms}}`, output },
    reports: new Uint8Array(900).fill(ms),
  };
  const bytes = Buffer.alloc(mostRecordBytes(entry));
  return { record: recordsIn(bytes.subarray(0, writeRecord(bytes, 0, entry)))[0], endedMs: START_MS + ms };
}

function database(settings = {}) {
  const db = new Sqlite(':memory:');
  migrate(db);
  const [reads, writes] = [new Reads(db), new Writes(db)];
  const saveTenant = (id: string, changed: object) =>
    writes.saveTenant({ id, ...completeSettings({}), debug: {}, createdAt: '', ...changed });
  for (const id of TENANTS) saveTenant(id, settings);
  const number = (sql: string) => db.prepare(sql).pluck().get() as number;
  const held = ['bytes) FROM jobs', 'bytes) FROM requests', 'length(records)) FROM packs'];
  return {
    reads,
    writes,
    saveTenant,
    number,
    save: (jobs: Ended[]) => writes.commit(() => writes.saveEnded(jobs)),
    ids: (tenant: string) => reads.page({ tenant, status: null, cursor: null, limit: 10_000 }).jobs.map(({ id }) => id),
    expire(nowMs: number) {
      while (writes.commit(() => writes.expireStep(START_MS + nowMs)));
    },
    unchargedBytes: () =>
      held.reduce(
        (sum, sql) => sum + number(`SELECT total(${sql}`),
        -number('SELECT total(stored_bytes) FROM tenants'),
      ),
  };
}

const series = (count: number, first = 0) => Array.from({ length: count }, (_, index) => ended(first + index));
const newestFirst = (jobs: Ended[]) => jobs.map(({ record }) => record.id).reverse();

test('reads, pages and deletions give what rows would, however the jobs fall into packs', () => {
  const job = fc.record({
    // Jobs end in another order than they were made in, so packs overlap.
    ms: fc.oneof({ arbitrary: fc.nat(900), weight: 12 }, { arbitrary: fc.nat(4000), weight: 1 }),
    tenant: fc.constantFrom(...TENANTS),
    status: fc.constantFrom('ok', 'ok', 'ok', 'ok', 'error'),
  });
  const jobs = fc.uniqueArray(job, { selector: ({ ms }) => ms, minLength: 60, maxLength: 200 });
  let packs = 0;
  fc.assert(
    fc.property(jobs, fc.array(fc.nat(), { maxLength: 2 }), fc.integer({ min: 1, max: 40 }), (all, doomed, limit) => {
      const [ours, model] = [database(), database()];
      const saved = all.map(({ ms, ...rest }) => ended(ms, rest));
      for (let at = 0; at < saved.length; at += 50) ours.save(saved.slice(at, at + 50));
      for (const one of saved) model.save([one]);
      for (const { writes } of [ours, model]) {
        for (const n of doomed) writes.commit(() => writes.removeJob(saved[n % saved.length].record.id));
      }
      packs += ours.number('SELECT count(*) FROM packs');
      const [got, wanted] = [ours, model].map(({ reads }) => {
        const answers: unknown[] = [reads.lastSequence()];
        for (const { id } of saved.map(({ record }) => record)) {
          const [request, reports] = [reads.request(id), reads.reports(id)];
          answers.push(reads.job(id, true), reads.job(id, false), reads.job(id.replace(/0$/, '1'), true));
          answers.push(request && { ...request, source: [typeof request.source, ...request.source] });
          answers.push(reports && [reports.partedBytes, Buffer.from(reports.reports).toString('hex')]);
        }
        for (const tenant of [null, ...TENANTS]) {
          for (const status of [null, 'ok', 'error'] as const) {
            let cursor: string | null = null;
            do {
              const page = reads.page({ tenant, status, cursor, limit });
              answers.push(page);
              cursor = page.next;
            } while (cursor !== null);
          }
        }
        return answers;
      });
      expect(got).toEqual(wanted);
      expect([model.number('SELECT count(*) FROM packs'), ours.unchargedBytes()]).toEqual([0, 0]);
    }),
    { seed: 3, numRuns: 25 },
  );
  expect(packs).toBeGreaterThan(25);
});

test('a large job among small ones is kept whole, and a list leaves its output out', () => {
  const { reads, save } = database();
  const large = ended(20, { outputChars: MAX_LISTED_OUTPUT_BYTES });
  save([...series(20), large, ...series(20, 21)]);
  const { jobs } = reads.page({ tenant: 'acme', status: null, cursor: null, limit: 100 });
  expect(jobs.map(({ output }) => output === null)).toEqual(Array.from({ length: 41 }, (_, at) => at === 20));
  expect(JSON.parse(reads.job(large.record.id, true).output).stdout).toHaveLength(MAX_LISTED_OUTPUT_BYTES);
});

test('retention by size removes the oldest, and no more than it must', () => {
  const store = database();
  const jobs = series(4000).map((job, ms) => (ms % 100 === 7 ? ended(ms, { status: 'error' }) : job));
  store.save(jobs);
  for (const retentionBytes of [3_000_000, 100_000, 5000]) {
    store.saveTenant('acme', { retentionBytes });
    store.expire(4000);
    const kept = store.ids('acme');
    const storedBytes = store.number('SELECT total(stored_bytes) FROM tenants');
    expect(storedBytes).toBeLessThanOrEqual(retentionBytes);
    expect(storedBytes).toBeGreaterThan(retentionBytes - 1500);
    expect(kept).toEqual(newestFirst(jobs).slice(0, kept.length));
    expect(store.unchargedBytes()).toBe(0);
  }
});

test('retention by age removes no job early, and each within a second of its time', () => {
  const store = database({ retentionMs: 10_000 });
  const jobs = Array.from({ length: 300 }, (_, index) => ended(20 * index));
  store.save(jobs);
  expect(store.number('SELECT count(*) FROM jobs')).toBe(0);
  for (let cutoffMs = -1; cutoffMs < 7500; cutoffMs += 333) {
    store.expire(cutoffMs + 10_000);
    const endedAfter = (ms: number) => jobs.filter(({ endedMs }) => endedMs > START_MS + ms).length;
    expect(store.ids('acme').length).toBeGreaterThanOrEqual(endedAfter(cutoffMs));
    expect(store.ids('acme').length).toBeLessThanOrEqual(endedAfter(cutoffMs - 1000));
  }
});

test("a tenant's packs go with it, and no other's", () => {
  const { save, writes, ids, number, unchargedBytes } = database();
  const others = Array.from({ length: 20 }, (_, ms) => ended(5000 + ms, { tenant: TENANTS[1] }));
  save([...series(4000), ...others]);
  while (!writes.commit(() => writes.removeTenantStep('acme')));
  expect([number('SELECT count(*) FROM packs'), unchargedBytes()]).toEqual([1, 0]);
  expect(ids(TENANTS[1])).toEqual(newestFirst(others));
});
