// What a profile does in any language is in the contract suite.
import { expect, test } from 'vitest';
import { runScript } from '../../src/index.ts';
import { lua, spin } from '../helpers/scripts.ts';
import { startService } from '../helpers/service.ts';
import { useService, verdict } from '../helpers/suite.ts';

const service = useService(startService);

test("the host's work is on the line that asked for it", async () => {
  const source = 'local text = "[" .. ("1,"):rep(500) .. "1]"\nfor _ = 1, 300 do\njson.decode(text)\nend';
  const { steps, lines } = (await runScript({ language: 'lua', source })).profile();
  expect(lines[0].line).toBe(3);
  expect(lines[0].steps / steps).toBeGreaterThan(0.95);
});

test("as text, a profile is a table of the script's lines and its modules'", async () => {
  const tenant = await service.tenant();
  const request = lua('require "lib"', { modules: { 'lib.lua': '\nfor i = 1, 5e5 do end' }, debug: { profile: true } });
  const { id, usage } = await tenant.run(request);
  const { headers, text } = await tenant.send('GET', `/v1/jobs/${id}/profile?format=text`);
  const [titles, first, ...rest] = text.trimEnd().split('\n');
  expect(titles).toMatch(/^ +steps +share +allocated +allocations +line$/);
  expect(first).toMatch(/^ +[\d,]+ +9\d\.\d% +0 +0 {2}lib\.lua:2$/);
  expect(rest.at(-1)).toMatch(new RegExp(`^ +${usage.steps.toLocaleString('en-US')} +100\\.0% .* \\(all\\)$`));
  expect(headers.get('guardzone-truncated')).toBe('false');
});

test("a queued job's profile is empty, and another tenant's is not found", async () => {
  const [tenant, other] = [await service.tenant({ maxRunning: 1 }), await service.tenant()];
  await tenant.start(spin());
  const path = `/v1/jobs/${(await tenant.submit(lua(''))).id}/profile`;
  expect(await tenant.get(path)).toMatchObject({ steps: 0, lines: [] });
  expect(verdict(await other.send('GET', path))).toBe('404 not_found');
});

test('samples that fall while Lua moves its stack do the job no harm', async () => {
  const source = `local function down(depth) if depth == 0 then return 0 end return 1 + down(depth - 1) end
    for round = 1, 30 do assert(coroutine.wrap(down)(150 * round) == 150 * round) collectgarbage() end`;
  const job = await runScript({ language: 'lua', source, debug: { profile: true, stacks: true, scribble: true } });
  expect(job.status).toBe('ok');
  expect(job.profile()).toMatchObject({ steps: job.usage.steps, truncated: true });
});
