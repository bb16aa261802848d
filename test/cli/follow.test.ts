// `guardzone run` prints output as it comes.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type IncomingMessage, request, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { folderWith } from '../helpers/folders.ts';
import { type Load, startService, type TestService, until } from '../helpers/service.ts';
import { launch, MAIN } from './launcher.ts';

const ENDLESS = 'print("begun")\nwhile true do end';

let service: TestService;
beforeAll(async () => {
  service = await startService({ languages: ['lua'] });
});
afterAll(() => service?.close());

const start = (source: string, ...flags: string[]) =>
  launch(['run', 'a.lua', '--time-ms', '60000', ...flags], { cwd: folderWith({ 'a.lua': source }) });

async function serve(handle: (asked: IncomingMessage, reply: ServerResponse) => void): Promise<string> {
  const server = createServer(handle).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Passes a request on to the service. When either side hangs up, so does the other. */
function forward(asked: IncomingMessage, reply: ServerResponse, headers = asked.headers): void {
  const host = new URL(service.url).host;
  const onward = request(service.url + asked.url, { method: asked.method, headers: { ...headers, host } }, (answer) => {
    answer.on('error', () => {}).pipe(reply.writeHead(answer.statusCode as number, answer.headers));
  });
  asked.pipe(onward.on('error', () => {}));
  reply.on('close', () => onward.destroy());
}

describe.each([
  ['here', () => []],
  ['on a service', () => ['--url', service.url]],
])('%s', (_, where: () => string[]) => {
  test('output comes before the end, and Ctrl-C then shows the line', async () => {
    const command = start(ENDLESS, ...where());
    await until(() => command.stdout() === 'begun\n');
    command.child.kill('SIGINT');
    const stderr = expect.stringMatching(/^guardzone: cancelled at a\.lua:2/);
    expect(await command.ended).toMatchObject({ code: 130, stdout: 'begun\n', stderr });
  });

  test('both streams in one pipe are in the order written, byte for byte', async () => {
    const source = 'for i = 1, 300 do io.write("é", "\\255") io.stderr:write(i, "\\254") io.write("\\r\\n") end';
    const args = ['-c', '"$@" 2>&1 </dev/null', 'sh', process.execPath, MAIN, 'run', 'a.lua', ...where()];
    const options = { cwd: folderWith({ 'a.lua': source }), env: {}, encoding: 'latin1' } as const;
    const rows = Array.from({ length: 300 }, (_, index) => `\xc3\xa9\xff${index + 1}\xfe\r\n`);
    expect((await promisify(execFile)('/bin/sh', args, options)).stdout).toBe(rows.join(''));
  });
});

test('a command that is told to end cancels its job on the service', async () => {
  const command = start(ENDLESS, '--url', service.url);
  await until(() => command.stdout() === 'begun\n');
  const [{ id }] = (await service.get<{ jobs: { id: string }[] }>('/v1/jobs?status=running')).jobs;
  command.child.kill('SIGTERM');
  await command.ended;
  expect(command.child.signalCode).toBe('SIGTERM');
  expect(await service.get(`/v1/jobs/${id}?wait=true`)).toMatchObject({ status: 'cancelled' });
});

test('a service without events or profiles gives its output at the end, and is hung up on to cancel', async () => {
  const url = await serve((asked, reply) => {
    if (asked.url?.endsWith('/profile')) reply.writeHead(404).end('{"code":"not_found"}');
    else forward(asked, reply, { ...asked.headers, accept: '*/*' });
  });
  const stderr = expect.stringMatching(/step_limit.*kind +site/s);
  expect(await start(ENDLESS, '--url', url, '--steps', '9999').ended).toMatchObject({
    code: 6,
    stdout: 'begun\n',
    stderr,
  });
  const running = async () => (await service.get<Load>('/v1/memory')).runningJobs;
  const command = start(ENDLESS, '--url', url);
  await until(async () => (await running()) === 1);
  command.child.kill('SIGINT');
  expect((await command.ended).code).toBe(130);
  await until(async () => (await running()) === 0);
});

test('a stream that breaks is resumed, and one that cannot be names the job', async () => {
  const replies: ServerResponse[] = [];
  let isDown = false;
  const url = await serve((asked, reply) => {
    replies.push(reply);
    if (isDown) reply.destroy();
    else forward(asked, reply);
  });
  const resumed = start(ENDLESS, '--url', url);
  await until(() => resumed.stdout() === 'begun\n');
  replies[0].destroy();
  await until(() => replies.length === 2);
  resumed.child.kill('SIGINT');
  expect(await resumed.ended).toMatchObject({
    code: 130,
    stdout: 'begun\n',
    stderr: expect.not.stringContaining('again'),
  });

  const lost = start(ENDLESS, '--url', url);
  await until(() => lost.stdout() === 'begun\n');
  isDown = true;
  replies.at(-1)?.destroy();
  const { code, stderr } = await lost.ended;
  expect(code).toBe(69);
  expect((await service.cancel(/kept the job as (\S+)\./.exec(stderr)?.[1] as string)).status).toBe('cancelled');
});

test('a new attempt does not print again what the first has printed', async () => {
  const job = await service.run({ language: 'lua', source: 'io.write("one two three")' });
  const events = [
    ['job', job],
    ['stdout', { text: 'one t' }],
    ['job', job],
    ['stdout', { text: 'one' }],
    ['stdout', { text: ' two three' }],
    ['end', job],
  ];
  const url = await serve((asked, reply) => {
    if (asked.method === 'GET') return forward(asked, reply);
    reply.writeHead(200, { 'content-type': 'text/event-stream' });
    reply.end(
      events.map(([name, data], id) => `id: ${id}\nevent: ${name}\ndata: ${JSON.stringify(data)}\n\n`).join(''),
    );
  });
  const stderr = expect.stringContaining('started again');
  expect(await start('', '--url', url).ended).toMatchObject({ code: 0, stdout: 'one two three', stderr });
});

test.each([[[]], [['--json']]])("with %j, a stored script's call gets an error at once", async (flags) => {
  const script = { language: 'lua', functions: ['price'], source: 'print(pcall(host.price))' };
  await service.ok('PUT', '/v1/scripts/asks', script);
  const ended = await launch(['run', '--script', 'asks', '--url', service.url, ...flags]).ended;
  expect(ended).toMatchObject({ code: 0, stdout: expect.stringContaining('guardzone run has no function price') });
});
