import { expect } from 'vitest';
import type { Job } from '../../helpers/service.ts';
import type { Context } from '../context.ts';

const utf16 = (text: string) => Buffer.from(text, 'utf16le');

/** The ways in which editors save a file. */
const SAVED: Record<string, (text: string) => Buffer> = {
  'a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  CR: (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'UTF-16LE and CRLF': (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'UTF-16BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16LE and no mark': utf16,
};

export function scripts(context: Context): void {
  const { dialect } = context;
  const { print, fail, file } = dialect;
  const runFile = async (bytes: Buffer) => {
    const headers = { 'content-type': 'application/octet-stream' };
    return (await context.service.send<Job>('POST', `/v1/jobs?language=${dialect.id}`, bytes, headers)).body;
  };

  context.test('input, arguments and stdin go in, and the result and output come out', async () => {
    const job = await context.run(dialect.scripts.echo, { input: { n: 21 }, args: ['é one'], stdin: 'a\n€' });
    expect(job).toMatchObject({ status: 'ok', result: dialect.result(42), stdout: 'é one\na\n€\n', error: null });
  });

  context.test('an error has its file, line and traceback, and the output before it', async () => {
    const job = await context.run([print('"before"'), '', fail('broken')], { name: 'jobs/report' });
    expect(job).toMatchObject({ status: 'error', stdout: 'before\n', error: { file: 'jobs/report', line: 3 } });
    expect(job.error?.message).toContain('broken');
    expect(job.error?.traceback).toContain('jobs/report');
  });

  context.test('an error in a module names the module', async () => {
    const job = await context.run(dialect.loadHelper, { modules: { helper: `\n${fail('broken')}` } });
    expect(job).toMatchObject({ status: 'error', error: { file: 'helper', line: 2 } });
  });

  context.test('a syntax error has its line', async () => {
    const job = await context.run(dialect.scripts.malformed);
    expect(job).toMatchObject({ status: 'syntax_error', error: { file, line: 2 } });
  });

  context.test('an empty script is ok', async () => {
    expect(await context.run('')).toMatchObject({ status: 'ok', stdout: '' });
  });

  context.test('exit cannot be caught, and its code decides the status', async () => {
    const exiting = (code: number) => context.run([print('"a"'), dialect.attempt(dialect.exit(code)), print('"b"')]);
    expect(await exiting(0)).toMatchObject({ status: 'ok', exitCode: 0, stdout: 'a\n' });
    expect(await exiting(3)).toMatchObject({ status: 'error', exitCode: 3, stdout: 'a\n', error: { line: 2 } });
  });

  context.test("endless recursion is one job's failure", async () => {
    const job = await context.run(dialect.scripts.recurse, { limits: { memoryBytes: '128MiB' } });
    expect(job).toMatchObject({ status: 'error', error: { line: 1 } });
    expect((await context.run(dialect.scripts.busy)).status).toBe('ok');
  });

  for (const [name, save] of Object.entries(SAVED)) {
    context.test(`a file saved with ${name} runs as the plain one`, async () => {
      const job = await runFile(save(['#!/usr/bin/env run', print('"né €"'), '', fail('here')].join('\n')));
      expect(job).toMatchObject({ status: 'error', stdout: 'né €\n', error: { line: 4 }, warnings: [] });
    });
  }

  context.test('a file in Windows-1252 runs, with a warning that names the line', async () => {
    const job = await runFile(Buffer.from(`\n${print('"n\xe9"')}`, 'latin1'));
    expect(job.status).toBe('ok');
    expect(job.warnings).toEqual([expect.stringMatching(/not UTF-8, first on line 2/)]);
    if (dialect.cases === 'tcl') expect(job.stdout).toBe('né\n');
    else expect(job.stdoutBase64).toBe(Buffer.from('n\xe9\n', 'latin1').toString('base64'));
  });
}
