import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startService, type TestService } from '../helpers/service.ts';
import { browserForSuite, CHROMIUM, type Console } from './browser.ts';

const heading = (ui: Console, name: string) => ui.page.getByRole('heading', { name, exact: true }).waitFor();

describe.skipIf(CHROMIUM === null)('stored scripts in the console', () => {
  const open = browserForSuite();
  let service: TestService;
  beforeAll(async () => {
    service = await startService({ languages: ['lua5.4', 'tcl'] });
  });
  afterAll(() => service?.close());

  test('a failed setup shows its line; mended, it is stored with its files, and runs with an input', async () => {
    const ui = await open(service.url);
    const setup = ui.page.getByRole('textbox', { name: 'Setup' });
    await ui.write('return greet(input)');
    await ui.page.getByLabel('Input').fill('"<b>you</b>"');
    const file = { name: 'word.lua', mimeType: 'text/plain', buffer: Buffer.from('return "hello "') };
    await ui.page.locator('input[type=file]').first().setInputFiles(file);
    await ui.page.getByText('1 file,').waitFor();
    await ui.button('Store it as a script').click();
    await ui.page.getByLabel('Name', { exact: true }).fill('greet');
    await setup.fill('word = require "word"\nerror("not yet")');
    await ui.run('error');
    await ui.page.getByText('no script was stored').waitFor();
    expect(await ui.markedLine.textContent()).toContain('error("not yet")');
    expect(await ui.rows('Source of setup.lua').count()).toBe(2);
    ui.forgiveRefusals(422);

    await ui.page.goBack();
    await setup.press('ControlOrMeta+a');
    await ui.page.keyboard.insertText('word = require "word"\nfunction greet(name)\n  return word .. name\nend');
    await ui.page.keyboard.press('Control+Enter');
    await heading(ui, 'greet@1');
    await ui.run('ok');
    expect(await ui.text('result')).toBe('"hello <b>you</b>"');
    expect(await ui.rows('Source of main.lua').textContent()).toContain('return greet(input)');

    await ui.link('greet@1').click();
    await ui.page.getByLabel('Input').fill('{}');
    await ui.run('error');
    expect(await ui.markedLine.textContent()).toContain('return word .. name');
  });

  test('versions are listed, edited, run and deleted, and a job still shows the source of a deleted one', async () => {
    const body = { language: 'tcl', setup: 'set by 2', source: 'expr {$input * $by}', limits: { timeMs: 900 } };
    await service.ok('PUT', '/v1/scripts/scale.v', body);
    const ui = await open(service.url);
    await ui.link('Scripts').click();
    await ui.link('scale.v').click();
    await ui.rows('Source of main.tcl').waitFor();
    await ui.button('Edit').click();
    await ui.write('expr {$input + $by}');
    await ui.button('Store').click();
    await heading(ui, 'scale.v@2');
    expect(await service.get('/v1/scripts/scale.v/request')).toMatchObject({ setup: body.setup, limits: body.limits });

    await ui.link('@1').click();
    await heading(ui, 'scale.v@1');
    await ui.page.getByLabel('Input').fill('21');
    await ui.run('ok');
    expect(await ui.text('result')).toContain('42');
    const { jobId } = ui;
    await ui.page.goBack();
    await ui.button('Delete version').dblclick();
    await ui.button('Really delete this version?').press('Enter');
    await heading(ui, 'scale.v@2');
    expect(await ui.rows('Versions').count()).toBe(1);
    await ui.button('Delete script').click();
    await ui.button('Really delete every version?').click();
    await heading(ui, 'Scripts');

    await ui.openJob(jobId);
    expect(await ui.rows('Source of main.tcl').textContent()).toContain(body.source);
    await ui.link('scale.v@1').click();
    await heading(ui, 'No such script');
    ui.forgiveRefusals(404);
  });

  test('a setup whose usual name is taken is still shown', async () => {
    const body = { language: 'lua', setup: 'function f() error("x") end', source: 'f()', files: { 'setup.lua': '' } };
    await service.ok('PUT', '/v1/scripts/taken', body);
    const ui = await open(service.url);
    await ui.openJob((await service.run({ script: 'taken' })).id);
    expect(await ui.rows('Source of main.lua#setup').textContent()).toContain(body.setup);
  });
});
