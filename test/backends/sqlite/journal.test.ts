// The journal's file and the database's journalImport, side by side on one thread, so that a crash can come at any step.
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { JOURNAL_BYTES, Journal } from '../../../src/backends/sqlite/journal.ts';
import { JournalBytes } from '../../../src/backends/sqlite/journal-format.ts';
import { JournalImport } from '../../../src/backends/sqlite/journal-import.ts';
import { Reads } from '../../../src/backends/sqlite/reads.ts';
import type { Entry } from '../../../src/backends/sqlite/records.ts';
import { migrate } from '../../../src/backends/sqlite/schema.ts';
import { Writes } from '../../../src/backends/sqlite/writes.ts';
import { JobIds } from '../../../src/model/ids.ts';
import { completeSettings } from '../../../src/model/tenant.ts';
import { folderForTest } from '../../helpers/service.ts';

const ids = new JobIds();
const idsIn = (jobs: { id: string }[]) => jobs.map(({ id }) => id);

function entry({
  tenant = 'acme',
  source = 'return 1' as string | Uint8Array,
  text = '',
  reportBytes = 5,
} = {}): Entry {
  const json = JSON.stringify({ text });
  return {
    request: { source, restJson: json },
    job: {
      id: ids.next(),
      tenant,
      language: 'lua5.4',
      status: 'ok',
      detailsJson: json,
      output: `{\n${json.slice(1)}`,
    },
    reports: new Uint8Array(reportBytes).fill(7),
  };
}

/** `crash` forgets all but the file and what was committed. */
function storeForTest(path = join(folderForTest(), 'journal')) {
  const db = new Sqlite(':memory:');
  migrate(db);
  const [reads, writes] = [new Reads(db), new Writes(db)];
  const journalImport = new JournalImport(db, writes);
  writes.saveTenant({ id: 'acme', ...completeSettings({}), debug: {}, createdAt: '' });
  const mirror = new SharedArrayBuffer(JOURNAL_BYTES);
  const store = {
    db,
    path,
    reads,
    writes,
    journal: new Journal(path, mirror, journalImport.recover(path).salt),
    stage: () => journalImport.catchUp(new JournalBytes(Buffer.from(mirror)), store.journal.written.serial),
    commit(change = () => {}) {
      store.stage();
      writes.commit(change);
      store.journal.noteCommitted(store.journal.written);
    },
    crash() {
      writes.undo();
      const { salt, damage } = journalImport.recover(path);
      store.journal.close();
      store.journal = new Journal(path, mirror, salt);
      return damage;
    },
    ids: () => idsIn(reads.page({ tenant: null, status: null, cursor: null, limit: 10_000 }).jobs).reverse(),
  };
  onTestFinished(() => store.journal.close());
  return store;
}

const idsOf = (entries: Entry[]) => entries.map(({ job }) => job.id);

test('any job comes back from the file as it went in', () => {
  const store = storeForTest();
  const text = fc.string({ unit: 'binary' });
  const parts = fc.record({
    source: fc.oneof(text, fc.constant('a\n\0b'), fc.uint8Array()),
    text,
    reportBytes: fc.nat(20),
  });
  fc.assert(
    fc.property(fc.array(parts, { minLength: 1, maxLength: 4 }), (all) => {
      const entries = all.map(entry);
      expect(store.journal.append(entries)).toBe(true);
      store.crash();
      for (const { job, request, reports } of entries) {
        expect(store.reads.job(job.id, true)).toEqual(job);
        const source = typeof request.source === 'string' ? request.source : Buffer.from(request.source);
        expect(store.reads.request(job.id)).toEqual({ ...request, source, variationJson: '{}' });
        expect([...store.reads.reports(job.id).reports]).toEqual([...reports]);
      }
    }),
    { seed: 1, numRuns: 150 },
  );
});

test('through laps of the ring, reads, deletions and crashes, the database has exactly what was taken', () => {
  const kind = fc.constantFrom('fill', 'fill', 'append', 'read', 'plan', 'answer', 'remove', 'crash');
  let refusals = 0;
  fc.assert(
    fc.property(fc.array(fc.record({ kind, n: fc.nat(250_000) }), { minLength: 12, maxLength: 24 }), (steps) => {
      const store = storeForTest();
      let taken: string[] = [];
      /** What a commit carried whose answer is still on its way. */
      let planned = store.journal.written;
      for (const { kind, n } of steps) {
        for (let left = { fill: 12, append: 1 }[kind as string] ?? 0; left > 0; left--) {
          const entries = [entry({ reportBytes: kind === 'fill' ? 250_000 - (n >> 2) : n }), entry()];
          if (store.journal.append(entries)) taken.push(...idsOf(entries));
          else refusals++;
        }
        if (kind === 'read') store.stage();
        if (kind === 'answer') store.journal.noteCommitted(planned);
        if (kind === 'crash') expect(store.crash()).toBeNull();
        if (kind === 'plan') store.writes.commit(store.stage);
        if (kind === 'plan' || kind === 'crash') planned = store.journal.written;
        if (kind === 'remove' && taken.length > 0) {
          const id = taken[n % taken.length];
          store.commit(() => store.writes.removeJob(id));
          taken = taken.filter((other) => other !== id);
        }
        if (kind === 'read' || kind === 'crash') expect(store.ids()).toEqual(taken);
      }
      store.crash();
      expect(store.ids()).toEqual(taken);
      const charged = `SELECT stored_bytes - (SELECT total(bytes) FROM jobs) - (SELECT total(bytes) FROM requests)
        - (SELECT total(length(records)) FROM packs)`;
      expect(store.db.prepare(`${charged} FROM tenants`).pluck().get()).toBe(0);
      store.db.close();
    }),
    { seed: 2, numRuns: 25 },
  );
  expect(refusals).toBeGreaterThan(0);
});

test('a group that is cut short or changed anywhere is reported, and every whole one is kept', () => {
  const store = storeForTest();
  const kept: string[] = [];
  for (let at = 0, groupBytes = 1; at < groupBytes; at += 3) {
    for (const harm of ['cut', 'change']) {
      const entries = [entry(), entry(), entry()];
      const [start, end] = entries.map((one) => store.journal.append([one]) && store.journal.written.position);
      groupBytes = end - start;
      const bytes = readFileSync(store.path);
      bytes[start + at] ^= 0x10;
      writeFileSync(store.path, harm === 'cut' ? bytes.subarray(0, start + at) : bytes);
      const expected = harm === 'cut' ? { isEndMissing: true, recoveredJobs: 1 } : { recoveredJobs: 2 };
      expect(store.crash(), `${harm} at ${at}`).toMatchObject(expected);
      kept.push(entries[0].job.id, ...(harm === 'cut' ? [] : [entries[2].job.id]));
    }
  }
  expect(store.ids()).toEqual(kept);
});

test('the lost jobs are named, and the three newest damaged files are kept as they were', () => {
  const store = storeForTest();
  const keptAside: string[] = [];
  for (let count = 0; count < 5; count++) {
    const lost = [entry(), entry()];
    for (const group of [[entry()], lost, [entry()]]) store.journal.append(group);
    const bytes = readFileSync(store.path);
    bytes[bytes.indexOf(lost[1].job.id) + 70] ^= 1;
    writeFileSync(store.path, bytes);
    const damage = store.crash();
    const lostJobs = lost.map(({ job }) => ({ id: job.id, tenant: 'acme' }));
    expect(damage).toEqual({ lostGroups: 1, isEndMissing: false, lostJobs, recoveredJobs: 2, keptAs: damage.keptAs });
    expect(readFileSync(damage.keptAs)).toEqual(bytes);
    keptAside.push(damage.keptAs);
    for (const nowMs = Date.now(); Date.now() === nowMs; );
  }
  const folder = dirname(store.path);
  expect(readdirSync(folder).map((name) => join(folder, name))).toEqual([store.path, ...keptAside.slice(2)]);
});

test('a file that is missing, or is cut or overwritten from any place on, is reported', () => {
  const store = storeForTest();
  rmSync(store.path);
  expect(store.crash()).toMatchObject({ isEndMissing: true, keptAs: null });
  const place = fc.oneof(fc.nat(12_000), fc.constantFrom(0, 4096, 8192));
  fc.assert(
    fc.property(place, fc.constantFrom('cut', 0, 0xff), (at, harm) => {
      for (let count = 0; count < 8; count++) store.journal.append([entry({ reportBytes: 1900 })]);
      const bytes = readFileSync(store.path);
      writeFileSync(store.path, harm === 'cut' ? bytes.subarray(0, at) : bytes.fill(harm, at));
      expect(store.crash()).toMatchObject({ isEndMissing: true });
    }),
    { seed: 3, numRuns: 150 },
  );
});

test('a kill amid a write, which stops it between two pages, is not reported', () => {
  const store = storeForTest();
  const size = fc.oneof(fc.nat(9000), fc.integer({ min: 3900, max: 4000 }));
  const step = fc.record({ reportBytes: size, commits: fc.boolean() });
  let tears = 0;
  fc.assert(
    fc.property(fc.array(step, { maxLength: 4 }), size, fc.nat(2), (steps, reportBytes, page) => {
      const answered = steps.map(({ reportBytes, commits }) => {
        const one = entry({ reportBytes });
        store.journal.append([one]);
        if (commits) store.commit();
        return one.job.id;
      });
      const before = readFileSync(store.path);
      const start = store.journal.uncommittedBytes === 0 ? 0 : store.journal.written.position % JOURNAL_BYTES;
      store.journal.append([entry({ reportBytes })]);
      const after = readFileSync(store.path);
      const stop = (Math.floor(start / 4096) + 1 + page) * 4096;
      if (stop < after.length) {
        after.fill(0, stop).set(before.subarray(stop), stop);
        tears++;
      }
      writeFileSync(store.path, after);
      expect(store.crash()).toBeNull();
      for (const id of answered) expect(store.reads.job(id, false)).not.toBeNull();
    }),
    { seed: 4, numRuns: 600 },
  );
  expect(tears).toBeGreaterThan(100);
});

test('a script that looks like the next group is not taken for it', () => {
  const store = storeForTest();
  const salt = store.db.prepare('SELECT salt FROM journal').pluck().get() as number;
  const plant = (knownSalt: number): string => {
    const [real, forged] = [entry(), entry()];
    store.journal.append([real]);
    const { position, serial } = store.journal.written;
    const file = new JournalBytes(Buffer.concat([readFileSync(store.path), Buffer.alloc(1000)]));
    file.write(position, knownSalt, serial + 1, [forged]);
    writeFileSync(store.path, file.bytes);
    store.crash();
    return forged.job.id;
  };
  const withTheSalt = plant(salt);
  const withAnOldSalt = plant(salt);
  expect(store.ids()).toContain(withTheSalt);
  expect(store.ids()).not.toContain(withAnOldSalt);
});

test('a job whose tenant was lost is left out, and the others keep the time at which they ended', () => {
  const store = storeForTest();
  const entries = [entry({ tenant: 'lost' }), entry()];
  store.journal.append(entries);
  const endedByMs = Date.now();
  while (Date.now() === endedByMs);
  store.crash();
  expect(store.ids()).toEqual([entries[1].job.id]);
  expect(store.db.prepare('SELECT ended_ms FROM jobs').pluck().get()).toBeLessThanOrEqual(endedByMs);
});

test('large jobs are refused, a quiet journal stays small, and only its owner can read it', () => {
  const store = storeForTest();
  expect(store.journal.append([entry({ reportBytes: 300_000 })])).toBe(false);
  for (let count = 0; count < 100; count++) {
    store.journal.append([entry()]);
    store.commit();
  }
  expect(store.ids()).toHaveLength(100);
  const { size, mode } = statSync(store.path);
  expect(size).toBeLessThan(1000);
  if (process.platform !== 'win32') expect(mode & 0o077).toBe(0);
});
