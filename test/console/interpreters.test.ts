import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { serviceForTest, startService, type TestService } from '../helpers/service.ts';
import { ADMIN_KEY } from '../helpers/suite.ts';
import { browserForSuite, CHROMIUM, type Console } from './browser.ts';

const prompt = (ui: Console) => ui.page.getByRole('textbox', { name: 'Prompt' });
const entries = (ui: Console) => ui.page.getByRole('list', { name: 'Entries' }).getByRole('listitem');
const said = (ui: Console, label: string) => entries(ui).last().getByRole('group', { name: label, exact: true });
const notice = (ui: Console, text: string) => ui.page.getByRole('alert').getByText(text).waitFor();
const typed = (ui: Console) => prompt(ui).locator('.cm-line').allTextContents();

/** Waits until the job has ended. */
async function enter(ui: Console, text: string): Promise<void> {
  const count = await entries(ui).count();
  await prompt(ui).focus();
  await ui.page.keyboard.insertText(text);
  await ui.page.keyboard.press('Enter');
  await entries(ui)
    .nth(count)
    .getByText(/^[\d.]+ m?s$/)
    .waitFor();
}

describe.skipIf(CHROMIUM === null)('kept interpreters in the console', () => {
  const open = browserForSuite();
  let service: TestService;
  beforeAll(async () => {
    service = await startService({ languages: ['lua5.4', 'tcl'] });
  });
  afterAll(() => service?.close());

  async function attach(body: object, to = service): Promise<{ ui: Console; id: string }> {
    const { id } = await to.ok<{ id: string }>('POST', '/v1/interpreters', body);
    const ui = await open(to.url);
    await ui.page.goto(`${to.url}/#/interpreters/${id}`);
    await ui.page.getByText('from one entry to the next').waitFor();
    return { ui, id };
  }

  test('state carries over, the memory shows what grew, and a site leads to its line in any job', async () => {
    const { ui } = await attach({ language: 'lua' });
    await enter(ui, 'kept = {}\nfunction keep(n) kept[#kept + 1] = ("x"):rep(n) end');
    await enter(ui, 'keep(1 << 20) print("<img src=x onerror=alert(1)>")');
    expect(await said(ui, 'stdout').textContent()).toBe('<img src=x onerror=alert(1)>\n');
    const top = ui.rows('Sites').first();
    await top.getByText('+1 MiB').waitFor();
    await top.getByRole('button', { name: 'main.lua#1:2' }).click();
    expect(await ui.page.locator('li:focus [aria-current]').textContent()).toContain('function keep(n)');

    await enter(ui, '#kept');
    expect(await said(ui, 'result').textContent()).toBe('1');
    await top.getByText('+1 MiB').waitFor({ state: 'detached' });
    // Of these, only those that are stopped leave their name to the next.
    for (const text of ['x = = 1', 'os.exit(0)', 'keep(1 << 30)', 'keep("many")']) await enter(ui, text);
    expect(await ui.page.getByText('as it was before').count()).toBe(2);
    await ui.link('Job main.lua#5').last().click();
    await ui.status('error');
    expect(await ui.markedLine.textContent()).toContain('function keep(n)');
    await ui.page.getByLabel('File').selectOption('main.lua#5');
    expect(await ui.rows('Source of main.lua#5').textContent()).toContain('keep("many")');
    const { error } = await service.get<{ error: { traceback: string } }>(`/v1/jobs/${ui.jobId}`);
    expect(error.traceback).toContain('main.lua#5:1');
    for (const tab of ['Blocks', 'Trace', 'Leaks']) {
      await ui.tab(tab).click();
      await ui.page
        .getByRole('tabpanel')
        .getByText(/blocks, largest|was traced|did not look/)
        .waitFor();
      expect(await ui.page.getByRole('button', { name: /Replay/ }).count()).toBe(0);
    }
  });

  test('an open brace takes more lines, the arrows recall, and Esc cancels and leaves the state', async () => {
    const { ui } = await attach({ language: 'tcl', limits: { timeMs: 60_000 } });
    const { keyboard } = ui.page;
    await enter(ui, 'set n 1');
    await keyboard.type('while 1 {\nincr n}');
    await keyboard.press('Enter');
    await entries(ui).last().getByText('running').waitFor();
    // Another tab finds the job that is running.
    await ui.page.reload();
    await ui.button('Cancel').waitFor();
    await prompt(ui).press('Escape');
    await entries(ui).last().getByText('as it was before').waitFor();

    await keyboard.type('set');
    await keyboard.press('ArrowUp');
    await expect.poll(() => typed(ui)).toEqual(['while 1 {', '  incr n}']);
    for (const key of ['ArrowUp', 'ArrowUp']) await keyboard.press(key);
    await expect.poll(() => typed(ui)).toEqual(['set n 1']);
    for (const key of ['ArrowDown', 'ArrowDown']) await keyboard.press(key);
    await expect.poll(() => typed(ui)).toEqual(['set']);
    await enter(ui, ' n');
    expect(await said(ui, 'result').textContent()).toBe('1');
  });

  test("with a tenant's key, one is made from a script, runs it, is found again in the list, and is deleted", async () => {
    const admin = await serviceForTest({ languages: ['lua5.4'], adminKey: ADMIN_KEY });
    await admin.ok('PUT', '/v1/tenants/acme', {});
    const { key } = await admin.ok<{ key: string }>('POST', '/v1/tenants/acme/keys');
    const body = { language: 'lua', setup: 'sum = 0', source: 'sum = sum + input; return sum' };
    await admin.as(key).ok('PUT', '/v1/scripts/add', body);
    const ui = await open(admin.url);
    await ui.page.getByLabel('API key').fill(key);
    await ui.page.keyboard.press('Enter');
    await ui.editor.waitFor();
    await ui.link('Interpreters').click();
    await ui.page.getByLabel('Start from').selectOption('add@1');
    await ui.page.keyboard.press('Control+Enter');
    await ui.page.getByLabel('Input').fill('20');
    await ui.button('Run the script').click();
    await said(ui, 'result').getByText('20').waitFor();
    await ui.button('Run the script').click();
    await said(ui, 'result').getByText('40').waitFor();
    await entries(ui).last().getByRole('link').click();
    expect(await ui.rows('Source of main.lua').textContent()).toContain(body.source);

    await ui.link('Interpreters').click();
    await ui.rows('Interpreters').getByRole('link').click();
    await entries(ui).nth(1).waitFor();
    await enter(ui, 'sum + 2');
    expect(await said(ui, 'result').textContent()).toBe('42');
    await ui.button('Delete').click();
    await ui.button('Really delete it?').click();
    await ui.page.getByText('No interpreter is kept').waitFor();
    ui.forgiveRefusals(404);
  });

  test("another caller's jobs appear, and they stay when the interpreter is deleted", async () => {
    const { ui, id } = await attach({ language: 'lua' });
    for (const source of ['x = 7', 'return x']) await service.run({ interpreter: id, source });
    await said(ui, 'result').getByText('7').waitFor();
    await service.send('DELETE', `/v1/interpreters/${id}`);
    await notice(ui, 'was deleted');
    expect([await entries(ui).count(), await prompt(ui).count()]).toEqual([2, 0]);
    ui.forgiveRefusals(404);
  });

  test('one that has expired, or was lost with its service, says so', async () => {
    const ui = await open(service.url);
    const brief = await service.ok<{ id: string }>('POST', '/v1/interpreters', { language: 'lua', idleMs: 1 });
    await ui.page.goto(`${service.url}/#/interpreters/${brief.id}`);
    await notice(ui, 'has expired');
    ui.forgiveRefusals(404);

    const stopped = await startService({ languages: ['lua5.4'] });
    const { id } = await stopped.ok<{ id: string }>('POST', '/v1/interpreters', { language: 'lua' });
    await stopped.close();
    await ui.page.goto(`${service.url}/#/interpreters/${id}`);
    await notice(ui, 'was lost');
    ui.forgiveRefusals(410);
  });
});
