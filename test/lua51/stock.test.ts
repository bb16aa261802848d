// The build edits Lua's source. Each script in `scripts/` prints what stock Lua prints, wherever an edit could change that.
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openReports } from '../../sandboxes/allocator/reports/open.ts';
import { findProgram } from '../helpers/programs.ts';
import { runStock, script } from '../lua/fixture.ts';
import { run, runInEmergency } from './fixture.ts';

const stock = findProgram('lua5.1');
const folder = new URL('scripts/', import.meta.url);

describe.skipIf(stock === null).each(readdirSync(folder))('%s', (name) => {
  const source = readFileSync(new URL(name, folder));
  const options = { name, stdin: '12 rest\nreturn 7', files: { 'show.lua': script('show') } };

  test.each([
    ['as it is', run],
    ['with a collection at every allocation', runInEmergency],
  ])('%s', (_, runHere) => {
    const theirs = runStock(stock as string, source, options);
    // With scribble, a pointer to what was freed reads garbage, and a write through one is reported.
    const ours = runHere(source, { ...options, debug: { scribble: true, leaks: true } });
    expect([ours.error, theirs.stderr]).toEqual([null, '']);
    expect(ours.stdout.split('\n')).toEqual(theirs.stdout.split('\n'));
    expect(openReports(ours.reports).leaks?.unfreedBytes).toBe(0);
    expect(ours.memory.refusals > 100).toBe(runHere === runInEmergency);
  });
});
