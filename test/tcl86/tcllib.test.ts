// The system's own copy of tcllib, unchanged, beside the system's tclsh.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { findProgram } from '../helpers/programs.ts';
import { folderForTest } from '../helpers/service.ts';
import { run } from './run.ts';

const SCRIPT = fileURLToPath(new URL('scripts/fileutil.tcl', import.meta.url));
const FIND_TCLLIB = `set loader [package ifneeded fileutil [package require fileutil]]
  puts -nonewline [file dirname [file dirname [lindex $loader end]]]`;

// tcllib brings the program `dtplite`.
const isMissing = findProgram('tclsh') === null || findProgram('dtplite') === null;

test.skipIf(isMissing)('fileutil prints what it prints in tclsh', () => {
  const tcllib = execFileSync('tclsh', { input: FIND_TCLLIB, encoding: 'utf8' });
  const files: Record<string, Buffer> = {};
  for (const module of ['fileutil', 'cmdline', 'snit', 'control']) {
    for (const name of readdirSync(join(tcllib, module))) {
      files[`${module}/${name}`] = readFileSync(join(tcllib, module, name));
    }
  }
  const cwd = folderForTest();
  const expected = execFileSync('tclsh', [SCRIPT], {
    cwd,
    env: { PATH: process.env.PATH, LANG: 'C.UTF-8', TMPDIR: cwd },
    encoding: 'utf8',
  });
  expect(expected).toContain('missing: 1');
  expect(run(readFileSync(SCRIPT), { files })).toMatchObject({ error: null, stdout: expected, warnings: [] });
});
