// Every field of a request survives being stored, run and replayed.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { jobBody } from '../../src/model/request.ts';
import type { Job } from '../helpers/service.ts';
import { type StartService, useService } from '../helpers/suite.ts';

const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }), fc.constantFrom('\ufeffé\r\n', '"\\'));
const noZero = text.map((one) => one.replaceAll('\0', ''));
const base64 = fc.uint8Array().map((bytes) => Buffer.from(bytes).toString('base64'));
const word = fc.oneof(fc.stringMatching(/^\w{1,8}$/), fc.constantFrom('__proto__', 'constructor', 'é €', '7'));
const named = <Value>(name: fc.Arbitrary<string>, value: fc.Arbitrary<Value>) =>
  fc.array(fc.tuple(name, value), { maxLength: 3 }).map((pairs) => Object.fromEntries(pairs));

/** In the form that `GET …/request` gives back. */
const FIELDS = {
  language: fc.constant('lua5.4'),
  source: noZero.map((comment) => `return 1 --[=====[${comment}]=====]`),
  sourceBase64: fc.constant(Buffer.from('\ufeffreturn 1', 'utf16le').toString('base64')),
  main: fc.constant('app/start.lua'),
  name: word.map((name) => `${name}.lua`),
  input: fc.json({ maxDepth: 2 }).map((json) => JSON.parse(json)),
  stdin: text,
  stdinBase64: base64,
  args: fc.array(text, { maxLength: 3 }),
  seed: fc.maxSafeInteger(),
  modules: named(word, text),
  files: named(
    fc.oneof(
      word,
      word.map((name) => `data.d/${name}`),
    ),
    fc.oneof(text, fc.record({ base64 })),
  ),
  env: named(word, noZero),
  returnFiles: fc.array(fc.constantFrom('*', 'out/**', '/tmp/{a,b}'), { maxLength: 2 }),
  functions: fc.array(fc.constantFrom('price', '_x1', 'constructor'), { maxLength: 2 }),
  limits: fc.record({
    memoryBytes: fc.integer({ min: 2 ** 20, max: 2 ** 24 }),
    timeMs: fc.integer({ min: 20_000, max: 60_000 }),
    steps: fc.option(fc.integer({ min: 1e6 })),
    outputBytes: fc.integer({ min: 100, max: 2 ** 24 }),
    waitMs: fc.integer({ min: 1, max: 60_000 }),
  }),
  debug: fc.record({ trace: fc.boolean(), guardBytes: fc.integer({ min: 8, max: 64 }) }, { requiredKeys: [] }),
};

/** Of the fields that stand for one another, it has one. */
const request = fc
  .tuple(fc.record(FIELDS), fc.constantFrom('source', 'sourceBase64', 'main'), fc.boolean())
  .map(([{ source, sourceBase64, main, name, stdin, stdinBase64, ...rest }, script, stdinIsText]) => ({
    ...rest,
    ...(stdinIsText ? { stdin } : { stdinBase64 }),
    ...(script === 'source' && { source, name }),
    ...(script === 'sourceBase64' && { sourceBase64, name }),
    ...(script === 'main' && { main, files: { ...rest.files, [main]: source } }),
  }));

export function requestsSuite(start: StartService): void {
  describe('a request', () => {
    const fixture = useService(start);

    test('has no field that this suite leaves out', () => {
      // The suites of stored scripts and kept interpreters have those two.
      expect([...Object.keys(FIELDS), 'script', 'interpreter'].sort()).toEqual(Object.keys(jobBody.shape).sort());
    });

    test('is read back whole from its job, however that was sent, and from a replay', async () => {
      const tenant = await fixture.tenant();
      const ways = {
        waiting: (body: object) => tenant.run(body),
        stored: async (body: object) => tenant.wait((await tenant.submit(body)).id),
        batch: async (body: object) =>
          (await tenant.ok<{ jobs: Job[] }>('POST', '/v1/batches', { ...body, runs: [{}, {}] })).jobs[1],
      };
      await fc.assert(
        fc.asyncProperty(request, fc.constantFrom(...Object.values(ways)), async (body, send) => {
          const job = await send(body);
          const replayed = await tenant.ok<Job>('POST', `/v1/jobs/${job.id}/replay`);
          expect([job.result, replayed.result, replayed.memory, replayed.warnings]).toEqual([
            1,
            1,
            job.memory,
            job.warnings,
          ]);
          for (const { id } of [job, replayed]) {
            expect(await tenant.get(`/v1/jobs/${id}/request`)).toEqual(JSON.parse(JSON.stringify(body)));
          }
        }),
        { seed: 1, numRuns: 40 },
      );
    });

    test('gives its script its files and environment, and gets written files back, in every way that it can be sent', async () => {
      const tenant = await fixture.tenant();
      const source = `local data = io.open("__proto__", "rb"):read("a")
        for name, bytes in pairs({["copy.out"] = data, ["/tmp/a.out"] = "é", stdout = "", skipped = ""}) do
          io.open(name, "wb"):write(bytes):close()
        end
        return {require("lib.twice")(21), os.getenv("MODE")}`;
      const body = {
        language: 'lua',
        main: './go.lua',
        files: {
          'go.lua': source,
          '/job/lib/twice.lua': 'return function(n) return 2 * n end',
          ['__proto__']: { base64: '/wA=' },
        },
        env: { MODE: 'é' },
        returnFiles: ['*.out', '/tmp/*', 'stdout'],
      };
      const first = await tenant.run(body);
      const { jobs } = await tenant.ok<{ jobs: Job[] }>('POST', '/v1/batches', { ...body, runs: Array(40).fill({}) });
      const others = [
        await tenant.job(first.id),
        await tenant.ok<Job>('POST', `/v1/jobs/${first.id}/replay`),
        await tenant.wait((await tenant.submit(body)).id),
      ];
      for (const { result, files } of [first, ...jobs, ...others]) {
        expect([result, files]).toEqual([[42, 'é'], { 'copy.out': { base64: '/wA=' }, '/tmp/a.out': 'é', stdout: '' }]);
      }
    });

    test("gives way to a batch's run, whichever form either has its standard input in", async () => {
      const tenant = await fixture.tenant();
      const batch = { language: 'lua', source: 'return {io.read("a"):byte(1, -1)}', stdinBase64: '/wA=' };
      const runs = [{}, { stdin: 'a' }, { stdinBase64: '/g==' }];
      const { jobs } = await tenant.ok<{ jobs: Job[] }>('POST', '/v1/batches', { ...batch, runs });
      expect(jobs.map(({ result }) => result)).toEqual([[255, 0], [97], [254]]);
    });
  });
}
