// What a load balancer in front of the service sees.
import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, test } from 'vitest';
import { launch, SMALL } from '../cli/launcher.ts';
import { lua } from '../helpers/scripts.ts';
import { folderForTest, serviceForTest, until } from '../helpers/service.ts';
import { verdict } from '../helpers/suite.ts';
import { head } from './raw.ts';

test('for the shutdown delay after SIGTERM, /readyz fails and jobs still run, on connections that close', async () => {
  const env = { GUARDZONE_SHUTDOWN_DELAY_MS: '10 min' };
  const { child, listening } = launch(['serve', ...SMALL, '--data-dir', folderForTest()], { env });
  const service = await listening();
  expect(verdict(await service.send('GET', '/readyz'))).toBe('200');
  child.kill('SIGTERM');
  await until(async () => verdict(await service.send('GET', '/readyz')) === '503 shutting_down');
  const { body, headers } = await service.send('POST', '/v1/jobs', lua('return 1'));
  expect(body).toMatchObject({ result: 1 });
  expect(headers.get('connection')).toBe('close');
  expect(verdict(await service.send('GET', '/healthz'))).toBe('200');
  expect(await service.metric('guardzone_ready')).toBe(0);
});

test('the service stops once the delay is over', async () => {
  const service = await serviceForTest({ languages: [], shutdownDelayMs: 300 });
  const startMs = performance.now();
  await service.close();
  expect(performance.now() - startMs).toBeGreaterThan(250);
  await expect(service.fetch('/healthz')).rejects.toThrow();
});

test('an idle connection is closed after the keep-alive time, which answers announce', async () => {
  const { url } = await serviceForTest({ languages: [], keepAliveMs: 1000 });
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  socket.write(head('GET /healthz', {}));
  expect(String(await once(socket, 'data'))).toContain('Keep-Alive: timeout=1\r\n');
  await once(socket, 'close');
});
