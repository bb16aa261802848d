// The system's own copy of tcllib.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../helpers/programs.ts';

const FIND_TCLLIB = `set loader [package ifneeded fileutil [package require fileutil]]
  puts -nonewline [file dirname [file dirname [lindex $loader end]]]`;

// tcllib brings the program `dtplite`.
export const hasTcllib = findProgram('tclsh') !== null && findProgram('dtplite') !== null;

/** As a request's `files`. */
export function tcllibFiles(...modules: string[]): Record<string, Buffer> {
  const root = execFileSync('tclsh', { input: FIND_TCLLIB, encoding: 'utf8' });
  const files: Record<string, Buffer> = {};
  for (const module of modules) {
    for (const entry of readdirSync(join(root, module), { withFileTypes: true })) {
      if (entry.isFile()) files[`${module}/${entry.name}`] = readFileSync(join(root, module, entry.name));
    }
  }
  return files;
}
