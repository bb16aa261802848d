// The system's own copy of tcllib, unchanged, beside the system's tclsh.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { folderForTest } from '../helpers/service.ts';
import { run } from './run.ts';
import { hasTcllib, tcllibFiles } from './tcllib.ts';

const SCRIPT = fileURLToPath(new URL('scripts/fileutil.tcl', import.meta.url));

test.skipIf(!hasTcllib)('fileutil prints what it prints in tclsh', () => {
  const files = tcllibFiles('fileutil', 'cmdline', 'snit', 'control');
  const cwd = folderForTest();
  const expected = execFileSync('tclsh', [SCRIPT], {
    cwd,
    env: { PATH: process.env.PATH, LANG: 'C.UTF-8', TMPDIR: cwd },
    encoding: 'utf8',
  });
  expect(expected).toContain('missing: 1');
  expect(run(readFileSync(SCRIPT), { files })).toMatchObject({ error: null, stdout: expected, warnings: [] });
});
