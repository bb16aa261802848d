import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { lua } from '../helpers/scripts.ts';
import { startService, type TestService, until } from '../helpers/service.ts';
import { ADMIN_KEY } from '../helpers/suite.ts';
import { browserForSuite, CHROMIUM, type Console } from './browser.ts';

const ASKS = { functions: ['ask'], limits: { waitMs: 60_000 } };

const shows = (ui: Console, label: string, text: string) => until(async () => (await ui.text(label)) === text);

describe.skipIf(CHROMIUM === null)('output and calls in the console', () => {
  const openSignedOut = browserForSuite();
  let service: TestService;
  beforeAll(async () => {
    service = await startService({ languages: ['lua5.4'], adminKey: ADMIN_KEY });
  });
  afterAll(() => service?.close());

  async function open(): Promise<Console> {
    const ui = await openSignedOut(service.url);
    await ui.page.getByLabel('API key').fill(ADMIN_KEY);
    await ui.page.keyboard.press('Enter');
    await ui.editor.waitFor();
    return ui;
  }

  test('output comes while a job runs, and its calls are answered by hand with exact integers', async () => {
    const markup = '<img src=x onerror=alert(1)>';
    const ui = await open();
    await ui.write(`print("${markup}") io.stderr:write("größe")
      local first = host.ask(math.maxinteger, "${markup}")
      print(first.n)
      return {pcall(host.tell)}`);
    await ui.page.locator('summary').getByText('Host functions').click();
    await ui.page.getByLabel('Host functions').fill('ask, tell');
    await ui.run('running');
    await shows(ui, 'stdout', `${markup}\n`);
    await shows(ui, 'stderr', 'größe');
    expect(await ui.text('Arguments')).toBe(`[9223372036854775807,"${markup}"]`);
    expect(await ui.page.locator('body img').count()).toBe(0);

    // The answer's field has the focus.
    await ui.page.keyboard.type('1, "error": 2\n');
    expect(await ui.page.getByRole('alert').textContent()).toContain('not valid JSON');
    await ui.answer(1, '{"n": 9007199254740993}');
    await shows(ui, 'stdout', `${markup}\n9007199254740993\n`);
    await ui.answer(2, 'no "such" thing', 'Raise as an error');
    await ui.status('ok');
    expect(JSON.parse((await ui.text('result')) ?? '')).toEqual([false, 'no "such" thing']);
    expect(ui.requestedUrls.join()).not.toContain(ADMIN_KEY);

    await ui.button('Edit').click();
    expect(await ui.page.getByLabel('Host functions').inputValue()).toBe('ask, tell');
  });

  test('of large output the page keeps and follows the end, and a hidden tab goes on where it was', async () => {
    const source = 'for i = 1, 100000 do print(i) end host.ask() print("hidden") host.ask()';
    const { id } = await service.submit(lua(source, { ...ASKS, limits: { waitMs: 60_000, timeMs: 60_000 } }));
    const ui = await open();
    await ui.openJob(id);
    const box = ui.page.getByRole('group', { name: 'stdout' });
    await box.getByText(/99999\s100000\s*$/).waitFor();
    expect((await ui.text('stdout'))?.length).toBe(10_000);
    await ui.page.getByText('the latest 10,000 characters').waitFor();
    expect(await box.evaluate((one) => one.scrollHeight - one.clientHeight - one.scrollTop)).toBeLessThan(2);

    const setHidden = (value: boolean) =>
      ui.page.evaluate((value) => {
        Object.defineProperty(document, 'hidden', { value, configurable: true });
        document.dispatchEvent(new Event('visibilitychange'));
      }, value);
    const isEvents = (request: { url(): string }) => request.url().endsWith('/events');
    await Promise.all([ui.page.waitForEvent('requestfailed', isEvents), setHidden(true)]);
    await service.ok('POST', `/v1/jobs/${id}/calls/1`, { result: null });
    const [resumed] = await Promise.all([ui.page.waitForRequest(isEvents), setHidden(false)]);
    expect(resumed.headers()).toHaveProperty('last-event-id');
    await box.getByText(/99999\s100000\shidden\s*$/).waitFor();
    await ui.answer(2, '');
    await ui.status('ok');
  });

  test("a kept interpreter's prompt does both, and has the focus again afterwards", async () => {
    const { id } = await service.ok<{ id: string }>('POST', '/v1/interpreters', { language: 'lua' });
    const ui = await open();
    await ui.page.goto(`${service.url}/#/interpreters/${id}`);
    await ui.page.getByText('Host functions for the next entries').click();
    await ui.page.getByLabel('Host functions').fill('ask');
    const prompt = ui.page.getByRole('textbox', { name: 'Prompt' });
    await prompt.fill('print("asking") return host.ask() + 1');
    await prompt.press('Enter');
    await shows(ui, 'stdout', 'asking\n');
    await ui.page.getByRole('form', { name: 'Call 1' }).waitFor();
    await ui.page.keyboard.type('41\n');
    await shows(ui, 'result', '42');
    expect(await prompt.evaluate((element) => element === document.activeElement)).toBe(true);
  });
});
