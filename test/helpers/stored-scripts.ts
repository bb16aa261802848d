// What the tests of stored scripts on both backends share.
import { expect } from 'vitest';
import type { ScriptVersion } from '../../src/model/script.ts';
import type { ServiceProcess } from './process.ts';
import { type Client, type Job, type Problem, until } from './service.ts';

export const put = (client: Client, id: string, body: object) =>
  client.send<ScriptVersion & Problem>('PUT', `/v1/scripts/${id}`, body);

export const answering = (answer: number) => ({ language: 'lua', setup: `x = ${answer}`, source: 'return x' });

/** What each of these answers is known only to the setup that drew it. */
const DRAWING = [
  { language: 'lua5.4', setup: 'x = math.random(1e9) .. " " .. os.time()', source: 'return x' },
  { language: 'lua5.3', setup: 'x = math.random(1e9) .. " " .. os.time()', source: 'return x' },
  { language: 'tcl8.6', setup: 'set x "[expr {rand()}] [clock microseconds]"', source: 'set x' },
];

/** Kills the first process amid new versions. The second must have all that it acknowledged, and make the same images. */
export async function checkKill(serve: (...args: string[]) => Promise<ServiceProcess>): Promise<void> {
  const args = ['--workers', '1', '--languages', DRAWING.map(({ language }) => language).join()];
  const first = await serve(...args);
  const jobs: Job[] = [];
  for (const script of DRAWING) {
    await put(first, script.language, script);
    jobs.push(await first.run({ script: script.language }));
  }
  await first.ok('DELETE', '/v1/scripts/tcl8.6');
  const answers = new Map<number, number>();
  let sent = 0;
  const writers = [1, 2, 3].map(async () => {
    for (let answer = sent++; ; answer = sent++)
      answers.set((await put(first, 'n', answering(answer))).body.version, answer);
  });
  const ended = Promise.allSettled(writers);
  await until(() => answers.size >= 20);
  await first.stop('SIGKILL');
  await ended;

  const second = await serve(...args);
  for (const { id, result, memory } of jobs) {
    expect(await second.ok('POST', `/v1/jobs/${id}/replay`)).toMatchObject({ status: 'ok', result, memory });
  }
  expect((await second.send('GET', '/v1/scripts/tcl8.6')).status).toBe(404);
  for (const [version, answer] of answers) expect((await second.run({ script: `n@${version}` })).result).toBe(answer);
  const { version } = (await put(second, 'n', answering(-1))).body;
  const { versions } = await second.get<{ versions: ScriptVersion[] }>('/v1/scripts/n');
  expect(versions.map((each) => each.version)).toEqual(Array.from({ length: version }, (_, index) => index + 1));
}
