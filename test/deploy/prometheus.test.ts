// The monitoring files, against a real Prometheus and a real service.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { findProgram } from '../helpers/programs.ts';
import { lua, spin } from '../helpers/scripts.ts';
import { type Client, folderForTest, serviceForTest } from '../helpers/service.ts';
import { deployPath, readYaml } from './files.ts';

const [prometheus, promtool] = [findProgram('prometheus'), findProgram('promtool')];
const KEYS = { adminKey: 'the-admin-key', metricsKey: 'the-metrics-key' };
const PATIENTLY = { timeout: 50_000, interval: 100 };

const RULES: { alert: string; expr: string }[] = readYaml('prometheus/alerts.yml').groups[0].rules;
const PANELS: { title: string; targets: { expr: string }[] }[] = readYaml('grafana/dashboards/guardzone.json').panels;

function expectPromtoolToAccept(args: string[], input?: string): void {
  const { status, stdout, stderr } = spawnSync(promtool as string, args, { input, encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
}

/** Moves every counter and histogram that the dashboard shows. */
async function work(client: Client): Promise<void> {
  await client.run(lua('local s = "x" while true do s = s .. s end', { limits: { memoryBytes: '256KiB' } }));
  await client.run(lua('memory.poke(memory.ckalloc(8), 8, 1)', { debug: { rawMemory: true } }));
  await client.send('GET', '/v1/nothing');
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** With the shipped configuration, but for the target, the key's path and the pace. Gives a way to query it. */
async function startPrometheus(target: string) {
  const folder = folderForTest();
  const config = readYaml('prometheus/prometheus.yml');
  config.global = { scrape_interval: '500ms', evaluation_interval: '500ms' };
  config.rule_files = config.rule_files.map((name: string) => deployPath(`prometheus/${name}`));
  config.scrape_configs[0].authorization.credentials_file = join(folder, 'key');
  // Twice, as two nodes of a cluster would repeat its gauges.
  config.scrape_configs[0].static_configs = ['a', 'b'].map((instance) => ({ targets: [target], labels: { instance } }));
  writeFileSync(join(folder, 'key'), `${KEYS.metricsKey}\n`);
  writeFileSync(join(folder, 'config.yml'), stringify(config));
  const address = `127.0.0.1:${await freePort()}`;
  const flags = ['--config.file=config.yml', '--storage.tsdb.path=data', '--log.level=error'];
  const child = spawn(prometheus as string, [...flags, `--web.listen-address=${address}`], {
    cwd: folder,
    stdio: ['ignore', 'inherit', 'inherit'],
  });
  const exited = once(child, 'exit');
  onTestFinished(async () => void (child.kill('SIGKILL') && (await exited)));
  return async (query: string): Promise<number[]> => {
    const response = await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`);
    if (!response.ok) throw new Error(`${query}: ${await response.text()}`);
    const { data } = await response.json();
    return data.result.map(({ value }: { value: [number, string] }) => Number(value[1]));
  };
}

describe.skipIf(promtool === null)('promtool', () => {
  test('accepts the metrics', async () => {
    const service = await serviceForTest({ languages: ['lua'] });
    await work(service);
    expectPromtoolToAccept(['check', 'metrics'], await service.text('/metrics'));
  });

  test('accepts the configuration and the rules', () => {
    expectPromtoolToAccept(['check', 'config', '--syntax-only', deployPath('prometheus/prometheus.yml')]);
    expectPromtoolToAccept(['check', 'rules', '--lint-fatal', deployPath('prometheus/alerts.yml')]);
  });

  test('passes the unit tests, in which every alert both fires and stays quiet', () => {
    expectPromtoolToAccept(['test', 'rules', deployPath('prometheus/alerts.test.yml')]);
    const cases = readYaml('prometheus/alerts.test.yml').tests.flatMap(
      (one: { alert_rule_test: object[] }) => one.alert_rule_test,
    );
    for (const { alert } of RULES) {
      expect(cases).toContainEqual(expect.objectContaining({ alertname: alert, exp_alerts: [expect.anything()] }));
      expect(cases).toContainEqual({ alertname: alert, eval_time: expect.anything() });
    }
  });
});

test.skipIf(prometheus === null)(
  'Prometheus scrapes the service, and every query of the dashboard has data',
  async () => {
    const service = await serviceForTest({ ...KEYS, languages: ['lua'], workers: 2 });
    const query = await startPrometheus(new URL(service.url).host);
    const tenant = await service.tenant('acme', { budgetBytes: '1MiB' });
    // A fallback would give data whatever came before it.
    const exprsOf = (panels: typeof PANELS) =>
      panels.flatMap(({ targets }) =>
        targets.map(({ expr }) => expr.replaceAll('$__rate_interval', '1m').replace(' or on () vector(0)', '')),
      );
    const usedByRules = RULES.flatMap(({ expr }) => expr.match(/guardzone_\w+/g) ?? []);
    const queries = [...exprsOf(PANELS), ...usedByRules, 'ALERTS{alertname="GuardzoneGuardFailure",tenant="acme"}'];
    expect(queries.length).toBeGreaterThan(30);
    const withoutData = async (): Promise<string[]> => {
      await work(tenant);
      const answers = await Promise.all(queries.map(query));
      return queries.filter((_, index) => !answers[index]?.some(Number.isFinite));
    };
    await expect.poll(withoutData, PATIENTLY).toEqual([]);

    // One job fills the tenant's budget and two wait. Both nodes say so, and the dashboard must count it once.
    for (let count = 0; count < 3; count++) await tenant.submit(spin({ limits: { memoryBytes: '1MiB' } }));
    const shown = async (title: string) =>
      Math.max(...(await query(exprsOf(PANELS.filter((panel) => panel.title === title))[0] as string)));
    const titles = ['Ready nodes', 'Running', 'Queued', 'Queue', 'Share of the tenant budget reserved'];
    await expect.poll(() => Promise.all(titles.map(shown)), PATIENTLY).toEqual([2, 1, 2, 2, 1]);
  },
  120_000,
);
