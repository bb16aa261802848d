// Drives the console in a real Chromium. It finds things by role and name, as someone with a screen reader does.
import { readFile } from 'node:fs/promises';
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { findProgram } from '../helpers/programs.ts';

export const CHROMIUM = process.env.CHROMIUM_PATH || findProgram('chromium', 'chromium-browser', 'google-chrome');

/** Below the tests' own timeout, so that a wait that fails says what it waited for. */
const WAIT_MS = 40_000;

export class Console {
  readonly page: Page;
  readonly url: string;
  /** Errors, policy violations, dialogs and requests to anything but the service. A test ends with none. */
  readonly faults: string[] = [];
  readonly requestedUrls: string[] = [];

  constructor(page: Page, url: string) {
    this.page = page;
    this.url = url;
    page.setDefaultTimeout(WAIT_MS);
    page.on('console', (message) => ['error', 'warning'].includes(message.type()) && this.faults.push(message.text()));
    page.on('pageerror', (error) => this.faults.push(String(error.stack)));
    page.on('dialog', (dialog) => {
      this.faults.push(`dialog: ${dialog.message()}`);
      dialog.dismiss();
    });
    page.on('request', (request) => {
      this.requestedUrls.push(request.url());
      if (new URL(request.url()).origin !== url) this.faults.push(`request to ${request.url()}`);
    });
  }

  /** The browser logs every refusal of the API. This takes those of one status off the faults. */
  forgiveRefusals(status: number): void {
    const others = this.faults.filter((fault) => !fault.includes(`responded with a status of ${status}`));
    this.faults.splice(0, this.faults.length, ...others);
  }

  async openJob(id: string): Promise<void> {
    await this.page.goto(`${this.url}/#/jobs/${id}`);
    await this.page.getByText(id, { exact: true }).waitFor();
  }

  get jobId(): string {
    return new URL(this.page.url()).hash.replace('#/jobs/', '');
  }

  get editor(): Locator {
    return this.page.getByRole('textbox', { name: 'Script' });
  }

  get markedLine(): Locator {
    return this.page.locator('tr[aria-current]');
  }

  /** The sentence that a stopped job's page begins with. */
  get explanation(): Locator {
    return this.page.getByRole('status', { name: 'Explanation' });
  }

  button(name: string): Locator {
    return this.page.getByRole('button', { name, exact: true });
  }

  link(name: string): Locator {
    return this.page.getByRole('link', { name, exact: true });
  }

  tab(name: string): Locator {
    return this.page.getByRole('tab', { name });
  }

  /** The body rows of a table. */
  rows(table: string): Locator {
    return this.page.getByRole('table', { name: table, exact: true }).locator('tbody tr');
  }

  /** Replaces the script, with the keyboard. */
  async write(source: string): Promise<void> {
    await this.editor.press('ControlOrMeta+a');
    await this.page.keyboard.insertText(source);
  }

  async status(status: string): Promise<void> {
    await this.page.getByRole('status', { name: 'Status' }).getByText(status, { exact: true }).waitFor();
  }

  /** Presses Ctrl+Enter, and waits for the job to have the status. */
  async run(status: string): Promise<void> {
    await this.page.keyboard.press('Control+Enter');
    await this.status(status);
  }

  /** Waits for a call, and answers it. */
  async answer(id: number, text: string, button: 'Return' | 'Raise as an error' = 'Return'): Promise<void> {
    const form = this.page.getByRole('form', { name: `Call ${id}` });
    await form.getByRole('textbox').fill(text);
    await form.getByRole('button', { name: button }).click();
  }

  /** `stdout`, `stderr`, `result` or the error's `Message`. */
  text(name: string): Promise<string | null> {
    return this.page.getByRole('group', { name, exact: true }).textContent();
  }

  async download(name: string): Promise<{ name: string; bytes: Buffer }> {
    const [download] = await Promise.all([this.page.waitForEvent('download'), this.button(name).click()]);
    return { name: download.suggestedFilename(), bytes: await readFile(await download.path()) };
  }

  elementCount(): Promise<number> {
    return this.page.locator('*').count();
  }
}

/** Launches a browser for the suite. The function opens the console in a new profile, until the running test ends. */
export function browserForSuite(): (url: string, options?: BrowserContextOptions) => Promise<Console> {
  let browser: Browser;
  beforeAll(async () => {
    // No name resolves, so the browser reaches nothing but the service on 127.0.0.1.
    const args = ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
    browser = await chromium.launch({ executablePath: CHROMIUM ?? undefined, args });
  });
  afterAll(() => browser?.close());
  return async (url, options) => {
    const context = await browser.newContext({ locale: 'en-US', ...options });
    const opened = new Console(await context.newPage(), url);
    onTestFinished(async () => {
      await context.close();
      expect(opened.faults).toEqual([]);
    });
    await opened.page.goto(url);
    return opened;
  };
}
