import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import Sqlite from 'better-sqlite3';
import { Profile } from 'pprof-format';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { DATABASE_FILE } from '../../src/backends/sqlite/open.ts';
import { LUA_LEAKS } from '../graph/lua-leaks.ts';
import { lua, spin } from '../helpers/scripts.ts';
import { folderForTest, type Job, serviceForTest, startService, type TestService } from '../helpers/service.ts';
import { ADMIN_KEY } from '../helpers/suite.ts';
import { browserForSuite, CHROMIUM, type Console } from './browser.ts';

const [, , LISTENERS] = LUA_LEAKS['listeners that are never removed'];

const TWO_CALLERS = `local function work(n)
  for _ = 1, n do end
end
while true do
  work(30000)
  work(10000)
end`;

const focusedLine = (ui: Console) => ui.page.locator('tr:focus').getByRole('rowheader').textContent();
const boxes = (ui: Console) => ui.page.getByRole('group', { name: 'Flame graph' }).getByRole('button');

describe.skipIf(CHROMIUM === null)('what explains a job in the console', () => {
  const open = browserForSuite();
  let service: TestService;
  beforeAll(async () => {
    service = await startService({ languages: ['lua5.4'] });
  });
  afterAll(() => service?.close());

  async function show(request: object): Promise<Console> {
    const ui = await open(service.url);
    await ui.openJob((await service.run(request)).id);
    return ui;
  }

  test('a job that met its memory limit names its holder, in a tree that folds and leads to the source', async () => {
    const ui = await show(lua(LISTENERS, { limits: { memoryBytes: '2 MiB' } }));
    expect(await ui.explanation.textContent()).toMatch(
      /^listeners holds 9\d%, through listeners\[\*\]\.request\.body\.$/,
    );
    const body = ui.rows('Holders').filter({ hasText: 'listeners[*].request.body' });
    await body.getByRole('button', { name: /^main\.lua/ }).click();
    expect(await focusedLine(ui)).toBe('5');
    await ui.button('listeners').press('Enter');
    await body.waitFor({ state: 'detached' });
    expect(await ui.rows('Sites').first().textContent()).toMatch(/main\.lua:5.*listeners\[\*\]\.request\.body/);
    await ui.tab('Flame graph').click();
    expect(await boxes(ui).nth(1).getAttribute('aria-label')).toMatch(/^listeners: 1\.9\d? MiB, 9\d\.\d%$/);

    await ui.button('Replay for DevTools').click();
    const { name, bytes } = await ui.download('Download the heap as DevTools');
    expect(name).toBe(`${ui.jobId}.heapsnapshot`);
    expect(JSON.parse(bytes.toString()).snapshot.node_count).toBeGreaterThan(5000);
  });

  test('"Replay and stop at the peak" finds a holder that was gone by the end', async () => {
    const ui = await show(
      lua('batch = {}\nfor i = 1, 500 do batch[i] = ("x"):rep(2000) end\nbatch = nil collectgarbage()'),
    );
    await ui.button('Replay and stop at the peak').click();
    await ui.status('breakpoint');
    expect(await ui.explanation.textContent()).toMatch(/^batch holds 9\d%/);
  });

  test("a running job's holders are found when they are asked for, and a key with markup stays text", async () => {
    const markup = '<img src=x onerror=alert(1)>';
    const source = `cache = {["${markup}"] = ("x"):rep(1000000)}\nwhile true do end`;
    const { id } = await service.start({ ...spin(), source });
    const ui = await open(service.url, { viewport: { width: 360, height: 700 } });
    await ui.openJob(id);
    await ui.rows('Sites').first().waitFor();
    expect(ui.requestedUrls.filter((url) => url.includes('holders'))).toEqual([]);
    await ui.button('Find the holders').click();
    await ui.rows('Holders').getByText(markup).first().waitFor();
    await ui.tab('Flame graph').click();
    await boxes(ui).getByText(markup).first().waitFor();
    expect(await ui.page.locator('body img').count()).toBe(0);
    expect(await ui.page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await ui.button('Cancel').click();
    await ui.button('Replay with holders').waitFor();
  });

  test('a job that met its step limit names its lines, and the keyboard walks and zooms its flame graph', async () => {
    const ui = await show(lua(TWO_CALLERS, { limits: { steps: 3_000_000 } }));
    expect(await ui.explanation.textContent()).toMatch(/^(9\d|100)% of the steps went to main\.lua:2\.$/);
    expect(await ui.rows('Source of main.lua').nth(1).textContent()).toMatch(/(9\d|100)\.\d%2/);
    expect(await ui.rows('Profile').first().textContent()).toContain('main.lua:2');
    const pprof = Profile.decode(gunzipSync((await ui.download('Download the profile as pprof')).bytes));
    expect(pprof.stringTable.strings).toContain('steps');

    await ui.tab('Flame graph').click();
    await ui.button('Replay with call stacks').click();
    const focused = () => ui.page.locator(':focus').getAttribute('aria-label');
    const press = async (key: string, label: RegExp) => {
      await ui.page.keyboard.press(key);
      await expect.poll(focused).toMatch(label);
    };
    await ui.page
      .getByRole('button', { name: /^work main\.lua:2/ })
      .nth(1)
      .waitFor();
    await ui.status('step_limit');
    await ui.page.getByRole('button', { name: /^all: 3,0\d\d,\d{3} steps/ }).focus();
    await press('ArrowDown', /main\.lua:5: .* [67]\d\.\d%$/);
    await press('ArrowRight', /main\.lua:6: .* [23]\d\.\d%$/);
    await ui.page.keyboard.press('Enter');
    await expect.poll(() => boxes(ui).allTextContents()).toEqual(['all', 'main chunk main.lua:6', 'work main.lua:2']);
    await press('ArrowDown', /^work main\.lua:2: .* [23]\d\.\d%$/);
    await press('Escape', /^work main\.lua:2: .* [23]\d\.\d%$/);
    await boxes(ui).getByText('main.lua:5').waitFor();
    await ui.page.getByRole('tabpanel').getByRole('button', { name: 'main.lua:2', exact: true }).click();
    expect(await focusedLine(ui)).toBe('2');
  });

  test('memory has flame graphs too: of what is live, and of all that was allocated', async () => {
    const source = 'kept = ("x"):rep(1 << 20)\nfor i = 1, 10 do local _ = ("y"):rep(1 << 20) end\ncollectgarbage()';
    const ui = await show(lua(source, { debug: { profile: true, stacks: true } }));
    expect(await boxes(ui).nth(1).getAttribute('aria-label')).toMatch(/main\.lua:1: 1 MiB/);
    await ui.button('Allocated bytes').click();
    await ui.page
      .getByRole('button', { name: /main\.lua:2: [12]0 MiB/ })
      .first()
      .waitFor();
  });

  test('a job is compared with one from the list or by its id, and in a kept interpreter with the job before', async () => {
    const keep = (kib: number) => lua(`\nkept = ("x"):rep(${kib} << 10) collectgarbage()`);
    const [small, large] = [await service.run(keep(100)), await service.run(keep(900))];
    const ui = await show(keep(300));
    await ui.tab('Compare').click();
    await ui.page.getByLabel('Compare with').selectOption(small.id);
    await ui.rows('Changes').filter({ hasText: '+200 KiBmain.lua:2' }).waitFor();
    await ui.page.getByLabel('Id of the other job').fill(`${service.url}/#/jobs/${large.id}`);
    await ui.rows('Changes').filter({ hasText: '−600 KiBmain.lua:2' }).waitFor();
    expect((await ui.download('Download the difference as text')).bytes.toString()).toMatch(/-614,?400/);

    const { id: interpreter } = await service.ok<{ id: string }>('POST', '/v1/interpreters', { language: 'lua' });
    await service.run({ interpreter, source: 'kept = {}\nfunction keep(n) kept[#kept + 1] = ("x"):rep(n) end' });
    // What a stopped job held is no part of the state that the next one finds.
    await service.run({ interpreter, source: 'keep(5 << 20) keep(1 << 30)' });
    await ui.openJob((await service.run({ interpreter, source: 'keep(1 << 20) collectgarbage()' })).id);
    await ui.tab('Compare').click();
    expect(await ui.rows('Changes').first().textContent()).toContain('+1 MiBmain.lua#1:2');

    await ui.page.goto(`${service.url}/#/interpreters/${interpreter}`);
    expect(await ui.rows('Holders').first().textContent()).toMatch(/^kept.*1 MiB/);
  });

  test('a job that the first release stored says that it has no profile, and shows the rest', async () => {
    const dataDir = folderForTest();
    const stored = readFileSync(new URL('../backends/sqlite/version-1.sql', import.meta.url), 'utf8');
    const database = new Sqlite(join(dataDir, DATABASE_FILE)).exec(stored);
    // Retention would remove jobs as old as these.
    database.prepare('UPDATE jobs SET ended_ms = ? WHERE ended_ms IS NOT NULL').run(Date.now());
    database.close();
    const old = await serviceForTest({ dataDir, languages: ['lua5.4'], adminKey: ADMIN_KEY });
    const [{ id }] = (await old.get<{ jobs: Job[] }>('/v1/jobs?status=error')).jobs;
    const { body } = await old.send<{ detail: string }>('GET', `/v1/jobs/${id}/profile`);
    const ui = await open(old.url);
    await ui.page.getByLabel('API key').fill(ADMIN_KEY);
    await ui.page.keyboard.press('Enter');
    await ui.openJob(id);
    await ui.markedLine.waitFor();
    await ui.tab('Profile').click();
    await ui.page.getByText(body.detail).waitFor();
    await ui.tab('Flame graph').click();
    await boxes(ui).first().waitFor();
    expect([await ui.page.getByRole('alert').count(), await ui.button('Replay and stop at the peak').count()]).toEqual([
      0, 0,
    ]);
    ui.forgiveRefusals(404);
  });
});
