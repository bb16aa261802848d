import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { folderWith } from '../helpers/folders.ts';
import { startService, type TestService } from '../helpers/service.ts';
import { browserForSuite, CHROMIUM, type Console } from './browser.ts';

const BINARY = Buffer.from([0xef, 0xbb, 0xbf, 0, 0xff, 13, 10]);
const PROJECT = {
  'main.tcl': '\ufeffputs $env(MODE)\r\nsource lib/work.tcl\r\n',
  'other.tcl': 'puts other',
  'lib/work.tcl': Buffer.from('\ufefffile mkdir out; file copy data.bin out/copy.bin\nerror größe', 'utf16le'),
  'data.bin': BINARY,
  '.git/config': 'private',
};

async function pick(ui: Console, button: string, paths: string | string[]): Promise<void> {
  const [chooser] = await Promise.all([ui.page.waitForEvent('filechooser'), ui.button(button).click()]);
  await chooser.setFiles(paths);
}

/** As the system does it: a page's own script cannot make a drop that holds a folder. */
async function drop(ui: Console, files: string[]): Promise<void> {
  const { x = 0, y = 0 } = (await ui.editor.boundingBox()) ?? {};
  const session = await ui.page.context().newCDPSession(ui.page);
  const data = { items: [], files, dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'] as const) {
    await session.send('Input.dispatchDragEvent', { type, x: x + 20, y: y + 10, data });
  }
}

describe.skipIf(CHROMIUM === null)('a project in the console', () => {
  const open = browserForSuite();
  let service: TestService;
  beforeAll(async () => {
    service = await startService({ languages: ['lua', 'tcl'] });
  });
  afterAll(() => service?.close());
  const requestOf = (ui: Console) => service.get<Record<string, unknown>>(`/v1/jobs/${ui.jobId}/request`);

  test('a picked folder runs, shows its lines, gives its files back, and is kept by Edit', async () => {
    const ui = await open(service.url);
    await pick(ui, 'Add a folder', folderWith(PROJECT));
    await ui.editor.getByText('source lib/work.tcl').waitFor();
    await ui.page.getByText('Environment, files to return').click();
    await ui.page.getByLabel('Environment').fill('{"MODE": "test"}');
    await ui.page.getByLabel('Files to return').fill('["out/**"]');
    await ui.run('error');
    expect(await ui.text('stdout')).toBe('test\n');
    expect(await ui.markedLine.textContent()).toContain('error größe');
    expect(await ui.download('Download out/copy.bin')).toEqual({ name: 'copy.bin', bytes: BINARY });
    const request = await requestOf(ui);
    expect(request).toMatchObject({ language: 'tcl8.6', main: 'main.tcl', files: { 'main.tcl': PROJECT['main.tcl'] } });
    expect(Object.keys(request.files as object)).toEqual(['data.bin', 'lib/work.tcl', 'main.tcl', 'other.tcl']);

    const again = await open(service.url);
    await again.openJob(ui.jobId);
    await again.markedLine.waitFor();
    await again.button('Edit').click();
    await again.editor.waitFor();
    await again.run('error');
    expect(await requestOf(again)).toEqual(request);
  });

  test('a dropped folder can have another main file, which the editor changes', async () => {
    const ui = await open(service.url);
    await drop(ui, [folderWith(PROJECT)]);
    await ui.page.getByLabel('Main file').selectOption('other.tcl');
    await ui.editor.getByText('other').waitFor();
    await ui.write('puts [lsort [glob -types f * */*]]');
    await ui.page.getByText('4 files').click();
    await ui.button('Remove data.bin').click();
    await ui.run('ok');
    expect(await ui.text('stdout')).toBe('lib/work.tcl main.tcl other.tcl\n');
  });

  test('a script that was typed stays the script, and files that are too large change nothing', async () => {
    const folder = folderWith({ 'util.lua': 'return 5', large: Buffer.alloc(8 * 2 ** 20) });
    const ui = await open(service.url);
    await ui.write('return (require "util")');
    await drop(ui, [join(folder, 'util.lua')]);
    await ui.page.getByText('1 file,').waitFor();
    await pick(ui, 'Add files', [join(folder, 'large')]);
    await ui.page.getByRole('alert').getByText('at most 8 MiB').waitFor();
    await ui.run('ok');
    expect(await ui.text('result')).toBe('5');
  });

  test('Edit keeps standard input that is not text', async () => {
    const ui = await open(service.url);
    await ui.openJob(
      (await service.run({ language: 'lua', source: 'return io.read():byte()', stdinBase64: '/w==' })).id,
    );
    await ui.rows('Source of main.lua').waitFor();
    await ui.button('Edit').click();
    await ui.page.getByText('Standard input is 1 byte of binary data').waitFor();
    await ui.run('ok');
    expect(await ui.text('result')).toBe('255');
  });
});
