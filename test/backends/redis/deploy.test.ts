// The files in deploy/cluster, held to a real Redis and to the service. No container engine is needed.
import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { parseAddress } from '../../../src/backends/redis/address.ts';
import { judgeServer } from '../../../src/backends/redis/server-settings.ts';
import { variablesOf } from '../../../src/cli/flags.ts';
import { SERVE_FLAGS } from '../../../src/cli/serve-flags.ts';
import { VERSION } from '../../../src/support/version.ts';
import { deployPath, readText, readYaml } from '../../deploy/files.ts';
import { noRedis, redisForTest } from './fixture.ts';

const compose = parse(readText('cluster/compose.yaml'), { merge: true });
const documents = (name: string) => parseAllDocuments(readText(`cluster/${name}`)).map((one) => one.toJS());

describe.skipIf(noRedis)('redis.conf', () => {
  test('gives a Redis that a node has no warning about', async () => {
    const redis = await redisForTest({ appendonly: 'no', include: deployPath('cluster/redis.conf') });
    expect(judgeServer(await redis.use((client) => client.info()))).toEqual({ fault: null, warnings: [] });
  });
});

test.each(['compose.yaml', 'nodes.yaml'])('%s sets only real variables', (name) => {
  const text = readText(`cluster/${name}`).replace(/^ *#.*$/gm, '');
  expect(variablesOf(SERVE_FLAGS)).toEqual(expect.arrayContaining(text.match(/GUARDZONE_\w+/g) ?? ['none']));
});

test('in Compose, Prometheus scrapes every node, each finds Redis, and no secret has a default', () => {
  const nodes = Object.keys(compose.services).filter((name) => compose.services[name].build !== undefined);
  const [scrape] = readYaml('cluster/prometheus.yml').scrape_configs;
  expect(scrape).toEqual({
    ...readYaml('prometheus/prometheus.yml').scrape_configs[0],
    static_configs: [{ targets: nodes.map((name) => `${name}:8080`) }],
  });
  for (const name of nodes) {
    const url = compose.services[name].environment.GUARDZONE_REDIS.replace(/\$\{.*\}/, 'secret');
    expect(parseAddress(url)).toMatchObject({ host: 'redis', password: 'secret' });
  }
  expect(compose.services.redis.ports).toBeUndefined();
  expect(readText('cluster/compose.yaml')).not.toMatch(/\$\{\w+(?!\w|:\?)/);
});

test('in Kubernetes, the nodes find Redis, and the files and the version are the real ones', () => {
  const { resources, configMapGenerator, images } = readYaml('cluster/kustomization.yaml');
  expect(
    [...resources, ...configMapGenerator[0].files].filter((name) => !existsSync(deployPath(`cluster/${name}`))),
  ).toEqual([]);
  expect(images[0].newTag).toBe(VERSION);
  const { env } = documents('nodes.yaml')[0].spec.template.spec.containers[0];
  const service = documents('redis.yaml').find(({ kind }) => kind === 'Service');
  expect(parseAddress(env.find(({ name }: { name: string }) => name === 'GUARDZONE_REDIS').value)).toMatchObject({
    host: service.metadata.name,
    port: service.spec.ports[0].port,
  });
});
