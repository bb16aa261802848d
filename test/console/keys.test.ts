import { gunzipSync } from 'node:zlib';
import { Profile } from 'pprof-format';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { lua, spin } from '../helpers/scripts.ts';
import { startService, type TestService } from '../helpers/service.ts';
import { ADMIN_KEY } from '../helpers/suite.ts';
import { browserForSuite, CHROMIUM, type Console } from './browser.ts';

async function giveKey(ui: Console, key: string): Promise<void> {
  await ui.page.getByLabel('API key').fill(key);
  await ui.page.keyboard.press('Enter');
}

describe.skipIf(CHROMIUM === null)('the console of a service with keys', () => {
  const open = browserForSuite();
  let admin: TestService;
  beforeAll(async () => {
    admin = await startService({ languages: ['lua5.4'], adminKey: ADMIN_KEY });
  });
  afterAll(() => admin?.close());

  async function newTenant(id: string, settings: object = {}): Promise<{ id: string; key: string }> {
    await admin.ok('PUT', `/v1/tenants/${id}`, settings);
    return admin.ok('POST', `/v1/tenants/${id}/keys`);
  }

  test("a job's URL asks for a key, then shows the job and saves its reports; the key is in no URL", async () => {
    const { key } = await newTenant('reader');
    const { id } = await admin.as(key).run(lua('kept = string.rep("x", 5000)', { debug: { trace: true } }));
    const ui = await open(admin.url);
    await ui.page.goto(`${admin.url}/#/jobs/${id}`);
    await giveKey(ui, key);
    await ui.status('ok');
    await ui.page.reload();

    const trace = await ui.download('Download the trace as text');
    expect(String(trace.bytes)).toBe(await admin.text(`/v1/jobs/${id}/memory/trace?format=text`));
    await ui.tab('Sites').click();
    const dump = await ui.download('Download the dump as text');
    expect(String(dump.bytes)).toBe(await admin.text(`/v1/jobs/${id}/memory/active?format=text`));
    const pprof = await ui.download('Download the dump as pprof');
    expect(Profile.decode(gunzipSync(pprof.bytes)).stringTable.strings).toContain('main.lua');
    const job = await ui.download('Download the job as JSON');
    expect(JSON.parse(String(job.bytes))).toMatchObject({ id });
    const names = [trace, dump, pprof, job].map(({ name }) => name.replace(id, 'ID'));
    expect(names).toEqual(['ID-trace.txt', 'ID-dump.txt', 'ID.pb.gz', 'ID.json']);

    expect([ui.page.url(), ...ui.requestedUrls].filter((url) => url.includes(key))).toEqual([]);
    await ui.button('Forget key').click();
    await ui.page.getByLabel('API key').waitFor();
    expect(await ui.page.evaluate(() => JSON.stringify([sessionStorage, localStorage]))).toBe('[{},{}]');
  });

  test("the admin gets no link to another tenant's script, which could lead to a namesake", async () => {
    const clients = [admin, admin.as((await newTenant('author')).key)];
    const ui = await open(admin.url);
    await giveKey(ui, ADMIN_KEY);
    await ui.editor.waitFor();
    const links = [];
    for (const client of clients) {
      await client.ok('PUT', '/v1/scripts/same', lua('return 1'));
      await ui.openJob((await client.run({ script: 'same' })).id);
      await ui.page.getByText('script same@1').waitFor();
      links.push(await ui.link('same@1').count());
    }
    expect(links).toEqual([1, 0]);
  });

  test('a wrong key is refused, and one that is revoked is asked for again', async () => {
    const { id, key } = await newTenant('revoked');
    const ui = await open(admin.url);
    await giveKey(ui, 'not-a-key');
    expect(await ui.page.getByRole('alert').textContent()).toContain('The key is not known');
    await giveKey(ui, key);
    await ui.editor.waitFor();
    await ui.link('Overview').click();
    await ui.page.getByText('No jobs yet.').waitFor();
    await admin.ok('DELETE', `/v1/tenants/revoked/keys/${id}`);
    await ui.page.getByLabel('API key').waitFor();
    expect(await ui.page.getByRole('alert').textContent()).toContain('has been revoked');
    ui.forgiveRefusals(401);
  });

  test('the Overview shows a tenant its own queue and budget, and the admin all of them', async () => {
    const { key } = await newTenant('acme', { budgetBytes: '64MiB' });
    const acme = admin.as(key);
    await admin.ok('POST', '/v1/batches', lua('return 1', { name: 'other.lua', runs: Array(30).fill({}) }));
    const running = await acme.start(spin({ name: 'busy.lua', limits: { memoryBytes: '8MiB' } }));
    const queued = await acme.submit(lua('return 1', { name: 'waiting.lua' }));

    const ui = await open(admin.url);
    await ui.page.goto(`${admin.url}/#/overview`);
    await giveKey(ui, key);
    await ui.page.getByRole('row', { name: /^acme .*KiB 8 MiB 64 MiB 1 1$/ }).waitFor();
    expect(await ui.rows('Tenants').count()).toBe(1);
    await ui
      .rows('Queue')
      .filter({ hasText: /busy\.lua.*running/ })
      .waitFor();
    await ui
      .rows('Queue')
      .filter({ hasText: /waiting\.lua.*queued/ })
      .waitFor();
    await ui.rows('Recent jobs').first().waitFor();
    expect(await ui.rows('Recent jobs').count()).toBe(2);

    await ui.button('Forget key').click();
    await giveKey(ui, ADMIN_KEY);
    await ui.rows('Tenants').filter({ hasText: 'default' }).waitFor();
    await ui.button('Older').click();
    await ui.rows('Recent jobs').first().filter({ hasText: 'other.lua' }).waitFor();
    await acme.cancel(running.id);
    await acme.wait(queued.id);
    await ui.page.getByText('No job is running or waiting.').waitFor();
    await ui.page.getByLabel('Show jobs by status').selectOption('cancelled');
    await ui.rows('Recent jobs').first().getByRole('link', { name: 'busy.lua' }).click();
    await ui.status('cancelled');
  });
});
