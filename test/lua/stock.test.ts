// The same scripts here and in the stock interpreters, with the real C modules.
import { describe, expect, test } from 'vitest';
import { LUAS, runStock, script } from './fixture.ts';

const SCRIPTS = {
  cjson: '',
  lfs: '',
  terminal: '',
  io: Buffer.from('12\0\xff\r\nrest', 'latin1'),
  loading: 'return "from standard input"',
  debug: '',
};

/** These use what 5.1 lacks. It has scripts of its own in test/lua51. */
const LATER = ['io', 'loading', 'debug'];

describe.each(LUAS)('$id', ({ id, run, stock }) => {
  const scripts = Object.entries(SCRIPTS).filter(([name]) => id !== 'lua5.1' || !LATER.includes(name));
  test.skipIf(stock === null).each(scripts)('%s.lua prints what stock Lua prints', (name, stdin) => {
    const options = { stdin, files: { 'show.lua': script('show') }, env: { MODE: 'fast' } };
    const theirs = runStock(stock as string, script(name), options);
    const ours = run(script(name), { ...options, debug: { leaks: true } });
    expect([ours.error, theirs.stderr]).toEqual([null, '']);
    expect(ours.stdout.split('\n')).toEqual(theirs.stdout.split('\n'));
  });
});
