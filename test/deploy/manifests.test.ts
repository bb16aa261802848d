// No container engine or running systemd is needed: these hold the files to the service, and to each other.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { packagePath } from '../../sandboxes/paths.ts';
import { variablesOf } from '../../src/cli/flags.ts';
import { SERVE_FLAGS } from '../../src/cli/serve-flags.ts';
import { completeOptions } from '../../src/service/options.ts';
import { VERSION } from '../../src/support/version.ts';
import { guardzone } from '../cli/launcher.ts';
import { findProgram } from '../helpers/programs.ts';
import { folderForTest, serviceForTest } from '../helpers/service.ts';
import { deployPath, readText, readYaml } from './files.ts';

const analyze = findProgram('systemd-analyze');
const UNIT = 'systemd/guardzone.service';
const dockerfile = readText('Dockerfile');
const compose = readYaml('compose.yaml');
const pod = readYaml('kubernetes/statefulset.yaml').spec.template.spec;
const [container] = pod.containers;

describe.skipIf(analyze === null)('systemd-analyze', () => {
  const run = (...args: string[]) => spawnSync(analyze as string, [...args, deployPath(UNIT)], { encoding: 'utf8' });

  test('accepts the unit, with no warning about it', () => {
    const { status, stdout, stderr } = run('verify');
    expect(status, stderr).toBe(0);
    expect(stdout + stderr).not.toContain('guardzone.service');
  });

  test('rates its exposure at 1.5 of 10 or less', () => {
    const { status, stdout, stderr } = run('security', '--offline=true', '--threshold=15');
    expect(status, stdout + stderr).toBe(0);
  });
});

test.each(['Dockerfile', 'compose.yaml', UNIT, 'kubernetes/statefulset.yaml'])(
  '%s sets only real variables',
  (name) => {
    expect(variablesOf(SERVE_FLAGS)).toEqual(
      expect.arrayContaining(readText(name).match(/GUARDZONE_\w+/g) ?? ['none']),
    );
  },
);

test('no secret has a default, and with the address of the image the service does not start without one', async () => {
  const variables = Object.values<{ environment?: object }>(compose.services).flatMap(({ environment = {} }) =>
    Object.entries(environment),
  );
  const secrets = variables.filter(([name]) => /KEY|PASSWORD/.test(name)).map(([, value]) => value);
  expect(secrets).toEqual(Array(3).fill(expect.stringMatching(/^\$\{\w+:\?[^}]+\}$/)));
  const keys = container.env.filter(({ name }: { name: string }) => name.endsWith('_KEY'));
  expect(keys).toEqual(Array(2).fill({ name: expect.anything(), valueFrom: expect.anything() }));
  const env = { GUARDZONE_HOST: /GUARDZONE_HOST=(\S+)/.exec(dockerfile)?.[1] };
  const ended = await guardzone(['serve', '--port', '0', '--data-dir', folderForTest()], { env });
  expect(ended).toMatchObject({ code: 1, stderr: expect.stringContaining('Set GUARDZONE_ADMIN_KEY') });
});

test("the probes and the image's health check pass without a key, and the check fails without a service", async () => {
  const service = await serviceForTest({ languages: [], adminKey: 'the-admin-key' });
  for (const probe of ['startupProbe', 'livenessProbe', 'readinessProbe']) {
    expect((await service.as(null).send('GET', container[probe].httpGet.path)).status).toBe(200);
  }
  const [, ...program] = JSON.parse(/^ +CMD (\[.*\])$/m.exec(dockerfile)?.[1] as string);
  const check = () => guardzone([], { program, env: { GUARDZONE_PORT: new URL(service.url).port } });
  expect((await check()).code).toBe(0);
  await service.close();
  expect((await check()).code).toBe(1);
});

test.each(['kubernetes/statefulset.yaml', 'cluster/nodes.yaml'])(
  'in %s, a pod serves on until its probe has failed, and then has time to stop',
  (name) => {
    const { terminationGracePeriodSeconds, containers } =
      parseAllDocuments(readText(name))[0]?.toJS().spec.template.spec ?? {};
    const [{ env, readinessProbe }] = containers;
    const delayMs = Number(env.find((one: { name: string }) => one.name === 'GUARDZONE_SHUTDOWN_DELAY_MS').value);
    expect(delayMs).toBeGreaterThan(readinessProbe.periodSeconds * 1000);
    expect(terminationGracePeriodSeconds * 1000).toBeGreaterThan(delayMs + completeOptions({}).graceMs + 5000);
  },
);

test('the files agree on paths, user, version and time to stop', () => {
  const copied = [...dockerfile.matchAll(/^COPY (?!--from)(.+) \S+$/gm)].flatMap(
    ([, names]) => names?.split(' ') ?? [],
  );
  const mounted = readText('compose.yaml').match(/\.\/[\w/]+(?=:)/g) ?? [];
  const paths = [...copied.map((name) => packagePath(name)), ...mounted.map(deployPath)];
  expect(paths.length).toBeGreaterThan(10);
  expect(paths.filter((path) => !existsSync(path))).toEqual([]);
  expect(dockerfile).toContain(`USER ${pod.securityContext.runAsUser}:`);
  expect(dockerfile).toContain(`GUARDZONE_DATA_DIR=${container.volumeMounts[0].mountPath} `);
  expect(readYaml('prometheus/prometheus.yml').scrape_configs[0].authorization.credentials_file).toBe(
    `/run/secrets/${compose.services.prometheus.secrets[0]}`,
  );
  expect(readYaml('kubernetes/kustomization.yaml').images[0].newTag).toBe(VERSION);
  const stopSeconds = [
    pod.terminationGracePeriodSeconds,
    Number.parseFloat(compose.services.guardzone.stop_grace_period),
    Number(/^TimeoutStopSec=(\d+)$/m.exec(readText(UNIT))?.[1]),
  ];
  expect(Math.min(...stopSeconds) * 1000).toBeGreaterThan(completeOptions({}).graceMs);
});
