import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { churn, lua, spin } from '../helpers/scripts.ts';
import { serviceForTest, startService, type TestService, until } from '../helpers/service.ts';
import { ADMIN_KEY } from '../helpers/suite.ts';
import { browserForSuite, CHROMIUM } from './browser.ts';

/** A page of rows and everything around it come to far less. */
const MAX_ELEMENTS = 1500;

describe.skipIf(CHROMIUM === null)('the Job view', () => {
  const open = browserForSuite();
  let service: TestService;
  beforeAll(async () => {
    service = await startService({ languages: ['lua5.4'] });
  });
  afterAll(() => service?.close());

  test("a running job's trace is switched on and off, its guards are checked, and it is cancelled", async () => {
    const { id } = await service.start(churn());
    const ui = await open(service.url);
    await ui.openJob(id);
    await ui.status('running');
    const toggle = ui.page.getByRole('checkbox', { name: 'Trace' });
    await toggle.check();
    await ui
      .rows('Events')
      .filter({ hasText: /ckalloc.*main\.lua:2/ })
      .first()
      .waitFor();
    expect((await service.job(id)).debug.trace).toBe(true);
    await toggle.uncheck();
    await until(async () => !(await service.job(id)).debug.trace);
    await ui.button('Check guards').click();
    await ui.page.getByText(/the guards of all [\d,]+ blocks were whole/).waitFor();
    expect(await toggle.isChecked()).toBe(false);

    await ui.button('Cancel').click();
    await ui.status('cancelled');
    await ui.page.getByText(/[\d,]+ events, oldest first/).waitFor();
    expect(await toggle.count()).toBe(0);
    expect(await ui.elementCount()).toBeLessThan(MAX_ELEMENTS);
  });

  test('a queued job follows its way to the end by itself, across a lost connection', async () => {
    const blocker = await service.start(churn());
    const { id } = await service.submit(lua('print("at last")'));
    const ui = await open(service.url);
    await ui.openJob(id);
    await ui.status('queued');
    await ui.page.context().setOffline(true);
    await ui.page.getByText('The service cannot be reached.').first().waitFor();
    await service.cancel(blocker.id);
    await ui.page.context().setOffline(false);
    await ui.status('ok');
    expect(await ui.text('stdout')).toBe('at last\n');
    await until(async () => (await ui.page.getByRole('alert').count()) === 0);
    expect(new Set(ui.faults.splice(0))).toEqual(new Set(['Failed to load resource: net::ERR_INTERNET_DISCONNECTED']));
  });

  test('markup in a script, its output, names, tags and errors stays text', async () => {
    const markup = '<img src=x onerror=alert(1)><script>alert(2)</script>';
    const source = `local markup = "${markup}"
      print(markup) io.stderr:write(markup) memory.tag(markup)
      kept = string.rep("x", 100000)
      if input then return { [markup] = markup } end
      require(markup)`;
    const more = { name: `${markup}.lua`, modules: { [markup]: `error("${markup}")` }, debug: { stacks: true } };
    const ui = await open(service.url);
    const intruders = (): Promise<number> => ui.page.locator('body :is(img, script)').count();

    await ui.openJob((await service.run(lua(source, { ...more, input: true }))).id);
    expect(await ui.page.getByRole('heading', { level: 1 }).textContent()).toBe(`${markup}.lua`);
    expect([await ui.text('stdout'), await ui.text('stderr')]).toEqual([`${markup}\n`, markup]);
    expect(JSON.parse((await ui.text('result')) ?? '')).toEqual({ [markup]: markup });
    expect(await ui.rows(`Source of ${markup}.lua`).first().textContent()).toContain(`local markup = "${markup}"`);
    await ui.tab('Blocks').click();
    await ui.rows('Blocks').getByRole('cell', { name: markup, exact: true }).first().waitFor();
    expect(await intruders()).toBe(0);

    await ui.openJob((await service.run(lua(source, more))).id);
    expect(await ui.text('Message')).toContain(markup);
    expect(await ui.markedLine.textContent()).toContain(`error("${markup}")`);
    expect(await intruders()).toBe(0);

    await ui.link('Overview').click();
    expect(await ui.rows('Recent jobs').first().textContent()).toContain(markup);
    expect(await intruders()).toBe(0);
  });

  test('"Replay and break here" stops a new job at the allocation of a block', async () => {
    const { id } = await service.run(lua('local small = {}\nkept = string.rep("x", 100000)\nreturn 1'));
    const [largest] = (await service.dump(id)).blocks;
    const ui = await open(service.url);
    await ui.openJob(id);
    await ui.tab('Blocks').click();
    await ui.rows('Blocks').first().getByRole('button', { name: 'Replay and break here' }).click();
    await ui.status('breakpoint');
    expect((await service.job(ui.jobId)).debug.breakOnMalloc).toBe(largest?.serial);
    expect(await ui.markedLine.getByRole('rowheader').textContent()).toBe('2');
  });

  test('an empty report offers the replay that fills it', async () => {
    const ui = await open(service.url);
    await ui.openJob((await service.run(lua('return {}'))).id);
    await ui.tab('Trace').click();
    await ui.button('Replay with the trace on').click();
    await ui.rows('Events').first().waitFor();
    await ui.tab('Leaks').click();
    await ui.button('Replay and look for leaks').click();
    await ui.page.getByText(/No leaks: all [\d,]+ allocations were freed/).waitFor();
  });

  test.for([
    { dumpBlocks: 100_000, reading: 'whole' },
    { dumpBlocks: 1_000_000, reading: 'up to its bound' },
  ])('a dump of 100,000 blocks and more, read $reading, has one page in the document', async ({ dumpBlocks }) => {
    const source = 'kept = {}\nfor i = 1, 120000 do kept[i] = {} end\nmemory.tag("needle") last = string.rep("x", 100)';
    const { id } = await service.run(lua(source, { debug: { dumpBlocks } }));
    const ui = await open(service.url);
    await ui.openJob(id);
    await ui.tab('Blocks').click();
    await ui.page.getByText(/The largest 100,000 of 120,\d{3} blocks/).waitFor();
    await ui.button('Last').click();
    await ui.page.getByText('99,976–100,000 of 100,000').waitFor();
    expect(await ui.rows('Blocks').count()).toBe(25);
    expect(await ui.elementCount()).toBeLessThan(MAX_ELEMENTS);
    await ui.page.getByRole('searchbox', { name: 'Filter blocks' }).fill('needle');
    await ui.rows('Blocks').first().filter({ hasText: 'needle' }).waitFor();
  });

  test('a long script opens at its failing line, a site leads to its own, and long output is cut', async () => {
    const source = `kept = string.rep("x", 500000) io.write(kept)\n${'-- filler\n'.repeat(50_000)}error("far down")`;
    const ui = await open(service.url);
    await ui.openJob((await service.run(lua(source))).id);
    expect(await ui.markedLine.getByRole('rowheader').textContent()).toBe('50002');
    expect((await ui.text('stdout'))?.length).toBe(100_000);
    await ui.page.getByText('These are the first 100,000 characters').waitFor();
    await ui.rows('Sites').first().getByRole('button', { name: 'main.lua:1' }).click();
    expect(await ui.page.locator('tr:focus').textContent()).toContain('kept = string.rep');
    expect(await ui.rows('Source of main.lua').count()).toBe(500);
  });

  test('a job or page that does not exist says so', async () => {
    const ui = await open(service.url);
    await ui.page.goto(`${service.url}/#/jobs/gone`);
    await ui.page.getByRole('heading', { name: 'No such job' }).waitFor();
    ui.forgiveRefusals(404);
    await ui.page.goto(`${service.url}/#/jobs/../tenants`);
    await ui.page.getByRole('heading', { name: 'There is no such page' }).waitFor();
    expect(ui.requestedUrls.filter((url) => url.includes('/v1/tenants'))).toEqual([]);
  });

  test('the time for which a job gave way to another is shown, if there was any', async () => {
    const crowded = await serviceForTest({ languages: ['lua5.4'], workers: 1, adminKey: ADMIN_KEY });
    const [{ id }, other] = [await crowded.start(spin()), await crowded.tenant('other')];
    const brief = await other.run(lua('while os.clock() < 0.02 do end'));
    await until(async () => (await crowded.job(id)).usage.pausedMs > 0);
    await crowded.cancel(id);
    const ui = await open(crowded.url);
    await ui.page.getByLabel('API key').fill(ADMIN_KEY);
    await ui.page.keyboard.press('Enter');
    await ui.openJob(id);
    expect(await ui.page.getByText('in the queue').textContent()).toMatch(/, [\d.]+ m?s paused$/);
    await ui.openJob(brief.id);
    expect(await ui.page.getByText('in the queue').textContent()).toMatch(/queue$/);
  });

  test('no view is wider than a phone, and dark is dark', async () => {
    const wide = 'w'.repeat(250);
    const { id } = await service.run(
      lua(`memory.tag("${wide}") kept = {} print("${wide}") error("${wide}")`, { name: wide }),
    );
    const script = wide.slice(0, 64);
    await service.ok('PUT', `/v1/scripts/${script}`, lua('return 1'));
    const kept = await service.ok<{ id: string }>('POST', '/v1/interpreters', { script });
    await service.run({ interpreter: kept.id, source: `kept = {} print("${wide}") error("${wide}")`, name: wide });
    const ui = await open(service.url, { viewport: { width: 360, height: 700 }, colorScheme: 'dark' });
    const views = [
      ['/#/', ui.editor],
      [`/#/jobs/${id}`, ui.rows('Sites')],
      ['/#/scripts', ui.rows('Scripts')],
      [`/#/scripts/${script}`, ui.rows('Source of main.lua')],
      ['/#/interpreters', ui.rows('Interpreters')],
      [`/#/interpreters/${kept.id}`, ui.page.getByRole('group', { name: 'Message' })],
      ['/#/overview', ui.rows('Recent jobs')],
      ['/docs', ui.page.getByRole('heading', { name: 'API reference' })],
    ] as const;
    for (const [path, ready] of views) {
      await ui.page.goto(service.url + path);
      await ready.first().waitFor();
      expect(await ui.page.evaluate(() => document.documentElement.scrollWidth), path).toBe(360);
      const background = await ui.page.evaluate(() => getComputedStyle(document.body).backgroundColor);
      expect(Math.max(...(background.match(/\d+/g) ?? []).map(Number)), path).toBeLessThan(64);
    }
  });
});
