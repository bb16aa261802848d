import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../sandboxes/paths.ts';
import { readFlags } from '../../src/cli/flags.ts';
import { COMMAND_HELP } from '../../src/cli/help.ts';
import { EXIT_CODES } from '../../src/cli/run/exit-codes.ts';
import { SERVE_FLAGS } from '../../src/cli/serve-flags.ts';
import { VERSION } from '../../src/support/version.ts';
import { folderForTest } from '../helpers/service.ts';
import { guardzone } from './launcher.ts';

test('--version and --help work from any directory', async () => {
  expect(await guardzone(['--version'], { cwd: '/' })).toMatchObject({ code: 0, stdout: `${VERSION}\n` });
  const { code, stdout } = await guardzone(['--help'], { cwd: '/' });
  expect(code).toBe(0);
  for (const command of Object.keys(COMMAND_HELP)) expect(stdout).toContain(`guardzone ${command} `);
  expect((await guardzone(['run', 'x.lua', '--help'])).stdout).toBe(COMMAND_HELP.run);
});

test.each([
  [['srve'], {}, 'There is no command "srve". Did you mean serve?'],
  [['serve', '--prot', '1'], {}, 'There is no flag "--prot". Did you mean --port?'],
  [['serve', '--port', '99999'], {}, '--port must be a whole number from 0 to 65535; it is "99999".'],
  [['serve', '--pidfile', '--daemon'], {}, '--pidfile needs a value'],
  [['serve', '8080'], {}, '"8080" is neither a flag'],
  [['serve', '--no-close'], {}, '--no-close goes only with --daemon.'],
  [['serve', '--admin-key', 'x'], {}, 'Set GUARDZONE_ADMIN_KEY instead.'],
  [['serve'], { GUARDZONE_WORKERS: 'many' }, 'GUARDZONE_WORKERS must be a whole number'],
  [
    ['serve', '--no-chdir'],
    { GUARDZONE_ADMINKEY: 'x' },
    'GUARDZONE_ADMINKEY is ignored. Did you mean GUARDZONE_ADMIN_KEY?',
  ],
  [['status'], {}, '--pidfile FILE is required.'],
  [['run'], {}, 'Name the script'],
  [['run', 'x.lua', '--memory', 'lots'], {}, '--memory must be a size'],
])('%j with %j is refused by name', async (args, env, message) => {
  expect(await guardzone(args, { env })).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('a flag wins over its variable, and an empty variable is not set', () => {
  const env = {
    GUARDZONE_PORT: 'nonsense',
    GUARDZONE_WORKERS: '3',
    GUARDZONE_HOST: '',
    GUARDZONE_ALLOW_ANONYMOUS: '1',
  };
  const options = readFlags(SERVE_FLAGS, ['--port=1', '--allow-anonymous=no'], env);
  expect(options).toEqual({ port: 1, workers: 3, allowAnonymous: false });
});

test('a key can come from a file, is never empty, and is never repeated', () => {
  const file = join(folderForTest(), 'key');
  const read = () => readFlags(SERVE_FLAGS, [], { GUARDZONE_ADMIN_KEY_FILE: file });
  expect(read).toThrow(/Cannot read GUARDZONE_ADMIN_KEY_FILE.*no such file/);
  writeFileSync(file, 'sesame\r\n');
  expect(read()).toEqual({ adminKey: 'sesame' });
  for (const bad of ['', 'open sesame']) {
    writeFileSync(file, bad);
    expect(read).toThrow(/^What GUARDZONE_ADMIN_KEY_FILE holds must be [^"]*$/);
  }
  expect(() => readFlags(SERVE_FLAGS, [], { GUARDZONE_ADMIN_KEY: '' })).toThrow('GUARDZONE_ADMIN_KEY must be');
  expect(() => readFlags(SERVE_FLAGS, [], { GUARDZONE_ADMIN_KEY: 'a', GUARDZONE_ADMIN_KEY_FILE: file })).toThrow(
    'both',
  );
});

test('docs/cli.md has every flag and exit code', () => {
  const manual = readFileSync(packagePath('docs', 'cli.md'), 'utf8');
  const names = Object.values(COMMAND_HELP).flatMap((help) => help.match(/(?<=^ {2})(--|GUARDZONE_)[\w-]+/gm) ?? []);
  expect(names.length).toBeGreaterThan(30);
  expect(names.filter((name) => !manual.includes(`\`${name}`))).toEqual([]);
  for (const [status, code] of Object.entries(EXIT_CODES)) expect(manual).toContain(`| ${code} | \`${status}\``);
});
