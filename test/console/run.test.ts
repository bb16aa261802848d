import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { LANGUAGES } from '../../sandboxes/registry.ts';
import { lua } from '../helpers/scripts.ts';
import { startService, type TestService } from '../helpers/service.ts';
import { browserForSuite, CHROMIUM } from './browser.ts';

describe.skipIf(CHROMIUM === null)('the Run view', () => {
  const open = browserForSuite();
  let service: TestService;
  beforeAll(async () => {
    service = await startService();
  });
  afterAll(() => service?.close());

  test('a script that runs to its limit has its line marked, with its bytes, at a URL of its own', async () => {
    const ui = await open(service.url);
    await ui.write('local kept = {}\nfor i = 1, 1e9 do\n  kept[i] = string.rep("x", 50000)\nend');
    await ui.page.getByLabel('Memory limit').fill('2 MiB');
    await ui.run('memory_limit');
    expect(await service.job(ui.jobId)).toMatchObject({ error: { line: 3 }, limits: { memoryBytes: 2 * 2 ** 20 } });

    await ui.page.reload();
    await ui.markedLine.getByRole('cell', { name: /^1\.9\d? MiB$/ }).waitFor();
    expect(await ui.markedLine.getByRole('rowheader').textContent()).toBe('3');
    expect(await ui.markedLine.textContent()).toContain('kept[i] = string.rep("x", 50000)');
    expect(await ui.rows('Sites').first().textContent()).toContain('main.lua:3');
    await ui.page
      .getByRole('img', { name: /against a limit of 2 MiB/ })
      .locator('canvas')
      .waitFor();
  });

  test('the keyboard alone writes a script, runs it and reads its job', async () => {
    const ui = await open(service.url);
    const { keyboard } = ui.page;
    const focused = (): Promise<string> => ui.page.locator(':focus').ariaSnapshot();
    await ui.editor.waitFor();
    await keyboard.press('ControlOrMeta+a');
    await keyboard.type('print(6 * 7)');
    await keyboard.press('Tab');
    expect(await focused()).not.toContain('"Script"');
    await keyboard.press('Shift+Tab');
    await keyboard.press('Shift+Tab');
    expect(await focused()).toBe('- button "Run"');
    await keyboard.press('Enter');
    await ui.status('ok');
    expect(await focused()).toContain('heading "main.lua"');
    expect(await ui.text('stdout')).toBe('42\n');

    for (let presses = 0; !(await focused()).includes('tab "Sites"'); presses++) {
      expect(presses).toBeLessThan(20);
      await keyboard.press('Tab');
    }
    await keyboard.press('ArrowRight');
    expect(await focused()).toBe('- tab "Blocks" [selected]');
    await ui.rows('Blocks').first().waitFor();

    await ui.page.goBack();
    expect(await ui.editor.textContent()).toBe('print(6 * 7)');
  });

  test('editing raises no violation of the policy, and an example can be undone', async () => {
    const ui = await open(service.url);
    const { keyboard } = ui.page;
    await ui.editor.fill('-- far more than the editor draws at once\n'.repeat(1000));
    await ui.write('return "old"');
    await keyboard.press('Shift+ArrowLeft');
    await keyboard.type('er"');
    await keyboard.press('Enter');
    await keyboard.type('-- note');
    await keyboard.press('Shift+Home');
    await keyboard.press('Backspace');
    await keyboard.press('Backspace');
    // The rule comes from CodeMirror's own style element, which the nonce admits.
    expect(await ui.editor.evaluate((content) => getComputedStyle(content).whiteSpace)).toBe('pre');
    expect(await ui.editor.locator('.tok-keyword').textContent()).toBe('return');
    await ui.button('Hits its limit').click();
    await ui.editor.getByText('Listeners that are never removed').waitFor();
    await ui.editor.press('ControlOrMeta+z');
    await ui.run('ok');
    expect(await ui.text('result')).toBe('"older"');
  });

  test('64-bit integers go in as typed and come out exactly, and Edit brings the whole request back', async () => {
    const input = '{"big": 9223372036854775807, "odd": 9007199254740993, "float": 1.0}';
    const ui = await open(service.url);
    await ui.write('return {input.big, input.odd, math.type(input.float), io.read(), arg[1], (require "util")}');
    await ui.page.getByLabel('Input (JSON)').fill(input);
    await ui.page.getByText('stdin, arguments').click();
    await ui.page.getByLabel('stdin').fill('typed');
    await ui.page.getByLabel('Arguments').fill('["first"]');
    await ui.page.getByLabel('Modules').fill('{"util": "return 5"}');
    await ui.page.getByRole('checkbox', { name: 'Stacks' }).check();
    await ui.run('ok');
    const values = ['9223372036854775807', '9007199254740993', '"float"', '"typed"', '"first"', '5'];
    expect(await ui.text('result')).toBe(`[\n  ${values.join(',\n  ')}\n]`);
    const request = await service.text(`/v1/jobs/${ui.jobId}/request`);

    const again = await open(service.url);
    await again.openJob(ui.jobId);
    await again.button('Edit').click();
    expect(await again.page.getByLabel('Input (JSON)').inputValue()).toBe(input);
    await again.run('ok');
    expect(again.jobId).not.toBe(ui.jobId);
    expect(await service.text(`/v1/jobs/${again.jobId}/request`)).toBe(request);
  });

  test('a bad field is named and takes the focus, and nothing that was typed is lost', async () => {
    const ui = await open(service.url);
    const focusedField = ui.page.locator('[aria-invalid=true]:focus');
    await ui.write('return 1');
    await ui.page.getByLabel('Input (JSON)').fill('1, "seed": 2');
    await ui.button('Run').click();
    expect(await ui.page.getByRole('alert').textContent()).toContain('Input (JSON) is not valid');
    expect(await focusedField.inputValue()).toBe('1, "seed": 2');

    await ui.page.getByLabel('Input (JSON)').fill('');
    await ui.page.getByLabel('Memory limit').fill('1 KiB');
    await ui.button('Run').click();
    await ui.page.getByRole('alert').getByText('baseline').waitFor();
    expect(await focusedField.inputValue()).toBe('1 KiB');
    ui.forgiveRefusals(400);

    await ui.page.reload();
    expect(await ui.editor.textContent()).toBe('return 1');
  });

  test('a script that was not saved as UTF-8 is still readable', async () => {
    const sourceBase64 = Buffer.from('\ufefflocal word = "größe"\r\nerror(word)', 'utf16le').toString('base64');
    const ui = await open(service.url);
    await ui.openJob((await service.run(lua('', { source: undefined, sourceBase64 }))).id);
    expect(await ui.markedLine.textContent()).toContain('error(word)');
    expect(await ui.rows('Source of main.lua').first().textContent()).toContain('local word = "größe"');
  });

  test.for(LANGUAGES.map(({ id }) => id))('every example teaches what it says in %s', async (language) => {
    const ui = await open(service.url);
    const lessons: Record<string, () => Promise<void>> = {
      async 'Fits its limit'() {
        await ui.run('ok');
        expect(await ui.text('stdout')).toBe('2262 primes up to 20000\n');
        expect(await ui.text('result')).toContain('19997');
      },
      async 'Hits its limit'() {
        await ui.run('memory_limit');
        // Any line of the loop may be the one that asks last, but one of them holds the memory.
        const { error } = await service.job(ui.jobId);
        expect(await ui.markedLine.getByRole('rowheader').textContent()).toBe(String(error?.line));
        await ui.page.getByRole('row', { name: /^[23]\.\d+ MiB.*string.rep/ }).waitFor();
        const answer = language === 'lua5.3' ? /^main.lua:8 allocated \d\d% / : /^(::)?listeners holds 9\d%/;
        expect(await ui.explanation.textContent()).toMatch(answer);
        if (language === 'lua5.3') ui.forgiveRefusals(404);
      },
      async 'Runs too long'() {
        await ui.run('time_limit');
        expect(await ui.explanation.textContent()).toMatch(/^\d+% of the steps went to main\.\w+:[45]\b/);
        await ui.page
          .getByRole('button', { name: /contains main/ })
          .first()
          .waitFor();
      },
      async 'Leaks a block'() {
        await ui.run('ok');
        await ui.page.getByText('64 bytes never freed in 1 block').waitFor();
        expect(await ui.rows('Leaks').textContent()).toMatch(/main\.\w+:4raw.*forgotten/);
      },
      async 'Breaks a guard'() {
        await ui.run('heap_corruption');
        expect(await ui.text('Message')).toContain('high guard failed');
        expect(await ui.markedLine.textContent()).toContain('ckfree');
        await ui.link('Run').click();
        await ui.page.getByRole('checkbox', { name: 'Fence' }).check();
        await ui.run('heap_corruption');
        expect(await ui.markedLine.textContent()).toContain('no room for the terminator');
      },
      async 'Keeps going'() {
        await ui.run('running');
        await ui.page.getByRole('row', { name: /[KM]iB.*string.rep/ }).waitFor();
        expect(await ui.text('stdout')).toMatch(/^50 strings in the buffer\n/);
        await ui.button('Cancel').click();
        await ui.status('cancelled');
      },
      async 'Asks its caller'() {
        await ui.run('running');
        await ui.answer(1, '3');
        await ui.answer(2, 'sold out', 'Raise as an error');
        await ui.status('ok');
        expect(await ui.text('stdout')).toBe('tea costs 3\nno price for scones: sold out\n');
      },
    };
    await ui.page.getByLabel('Language').selectOption(language);
    const offered = ui.page.getByRole('group', { name: 'Examples' }).getByRole('button');
    expect(await offered.allTextContents()).toEqual(Object.keys(lessons));
    for (const [title, check] of Object.entries(lessons)) {
      await ui.link('Run').click();
      await ui.button(title).click();
      await check();
      expect((await service.job(ui.jobId)).language).toBe(language);
    }
  });
});
