import { describe, expect, test } from 'vitest';
import { findProgram } from '../helpers/programs.ts';
import { serviceForTest } from '../helpers/service.ts';
import { checkCommands } from './commands.ts';

describe.skipIf(['bash', 'curl', 'jq'].some((name) => findProgram(name) === null))('the documented commands', () => {
  test.each([
    ['README.md', 1],
    ['docs/debugging.md', 7],
    ['docs/scripts.md', 3],
    ['docs/profile.md', 2],
    ['docs/interpreters.md', 2],
    ['docs/host-functions.md', 3],
  ])('%s gives what it shows', async (page, examples) => {
    const { url } = await serviceForTest({ languages: ['lua', 'tcl'] });
    expect(await checkCommands(page, url)).toBe(examples);
  });
});
