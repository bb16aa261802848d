// Each of these is a real process, since the fault to be shown absent is its abort.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../sandboxes/paths.ts';
import { folderWith } from '../helpers/folders.ts';
import { spawnService } from '../helpers/process.ts';

const MIB = 2 ** 20;
const HOG = 'local t = {} for i = 1, 1e9 do t[i] = "k" .. i end';
const SMALL_HEAP = '--max-old-space-size=64';

/** Makes the process take itself to be in a container. */
const container = (mib: number): string => `--import=data:text/javascript,process.constrainedMemory=()=>${mib * MIB}`;

async function serve(nodeFlags: string[], ...args: string[]) {
  const service = await spawnService(['--data-dir', folderWith({}), '--workers', '2', ...args], null, nodeFlags);
  const submit = async (language: string, source: string, memoryBytes?: number) => {
    const body = JSON.stringify({ language, source, limits: { memoryBytes, timeMs: 50_000 } });
    const headers = { 'content-type': 'application/json' };
    return (await fetch(`${service.url}/v1/jobs`, { method: 'POST', headers, body })).json();
  };
  const { languages } = await service.get<{ languages: { id: string; maxMemoryBytes: number }[] }>('/v1/languages');
  return { service, submit, maxBytes: languages.find(({ id }) => id === 'lua5.3')?.maxMemoryBytes ?? 0 };
}

test("a job that needs more than Node's heap limit ends at its own limit", async () => {
  const { service, submit } = await serve(['--max-old-space-size=256'], '--memory-budget', '85MiB');
  expect(await submit('lua5.3', HOG, 85 * MIB)).toMatchObject({ status: 'memory_limit' });
  expect(await submit('lua5.3', 'return 1')).toMatchObject({ status: 'ok' });
  expect(service.log()).not.toContain('a worker was lost');
});

test('a limit that the container cannot hold is refused, for lua5.3 alone', async () => {
  const { submit, maxBytes } = await serve([container(1024)]);
  expect(maxBytes).toBe(85 * MIB);
  expect(await submit('lua5.3', 'return 1', maxBytes + 1)).toMatchObject({
    code: 'limit_too_high',
    detail: expect.stringMatching(/lua5.3, its maxMemoryBytes of .*85 ?MiB/),
  });
  expect(await submit('lua5.3', 'return 1', maxBytes)).toMatchObject({ status: 'ok' });
  expect(await submit('lua5.4', 'return 1', 170 * MIB)).toMatchObject({ status: 'ok' });
});

test('jobs that the container cannot hold together run in turn', async () => {
  const { submit, maxBytes } = await serve([container(1024)]);
  const busy = 'while os.clock() < 0.2 do end';
  const jobs = await Promise.all([1, 2].map(() => submit('lua5.3', busy, maxBytes)));
  const [first, second] = jobs.sort((one, other) => one.finishedAt.localeCompare(other.finishedAt));
  expect(Date.parse(second.finishedAt) - Date.parse(first.finishedAt)).toBeGreaterThanOrEqual(199);
});

test('under a heap limit that cannot be raised, the default limit shrinks to what is safe', async () => {
  const { submit, maxBytes } = await serve(['--max-heap-size=200']);
  expect(maxBytes).toBeLessThan(16 * MIB);
  expect(await submit('lua5.3', HOG)).toMatchObject({ status: 'memory_limit', limits: { memoryBytes: maxBytes } });
});

test('guardzone run and the library outlast a small heap too', () => {
  const file = join(folderWith({ 'hog.lua': HOG }), 'hog.lua');
  const command = [packagePath('dist/src/cli/main.js'), 'run', '--language', 'lua5.3', '--memory', '32MiB'];
  const env = { NODE_OPTIONS: SMALL_HEAP };
  const ran = spawnSync(process.execPath, [...command, '--time-ms', '50000', '--json', file], {
    env,
    encoding: 'utf8',
  });
  expect(JSON.parse(ran.stdout)).toMatchObject({ status: 'memory_limit' });

  const request = { language: 'lua5.3', source: HOG, limits: { memoryBytes: 32 * MIB, timeMs: 50_000 } };
  const program = `import('guardzone').then((g) => g.runScript(${JSON.stringify(request)})).then((r) => console.log(r.status))`;
  const called = spawnSync(process.execPath, [SMALL_HEAP, '-e', program], { cwd: packagePath(), encoding: 'utf8' });
  expect(called.stdout).toBe('memory_limit\n');
});
