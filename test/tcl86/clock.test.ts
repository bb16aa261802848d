// The quick `clock format`, beside Tcl's own.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resultOf, run } from './run.ts';

const LOAD_LIBRARY = 'clock add 0 0 seconds -gmt 1\n';
const IS_LOADED = '[llength [info procs ::tcl::clock::ParseClockFormatFormat]]';
const FORMAT_EACH = 'join [lmap words $input {list [catch {clock format {*}$words} text] $text}] \\n';

const seconds = fc.oneof(fc.nat(2 ** 31), fc.integer({ min: 0, max: 253_402_300_799 }), fc.constantFrom(0, 43_200));
const piece = fc.constantFrom(
  ...[...'%aAbBdDeHIjmMpRsSTuwyYzZ'].map((group) => `%${group}`),
  ...[...' -:/TZé$[]{}"\\\n\0', '::', '😀'],
);
const format = fc.array(piece, { maxLength: 8 }).map((pieces) => ['-format', pieces.join('')]);
const zone = fc.constantFrom([], ['-gmt', '1'], ['-gmt', 'no'], ['-timezone', ':UTC'], ['-timezone', ':GMT']);

test("the usual cases give what Tcl's library gives, without loading it", () => {
  const words = fc.tuple(seconds, fc.oneof({ weight: 9, arbitrary: format }, fc.constant([])), zone);
  const inputJson = JSON.stringify(fc.sample(words, { seed: 18, numRuns: 500 }).map((each) => each.flat()));
  const quick = resultOf(`set texts [${FORMAT_EACH}]; return ${IS_LOADED}$texts`, { inputJson });
  expect(quick.split('\n')).toEqual(`0${resultOf(LOAD_LIBRARY + FORMAT_EACH, { inputJson })}`.split('\n'));
});

test.each([
  [[]],
  [['x']],
  [['-1']],
  [['253402300800']],
  [['18446744073709551615']],
  [['0', '-format']],
  [['0', '-format', '%c %V']],
  [['0', '-format', '100%']],
  [['0', '-f', '%Y']],
  [['0', '-locale', 'de', '-format', '%B']],
  [['0', '-timezone', 'America/New_York']],
  [['0', '-gmt', 'maybe']],
  [['0', '-gmt', '1', '-timezone', ':UTC']],
])("%j is left to Tcl's library", (words) => {
  const inputJson = JSON.stringify([words]);
  expect(resultOf(FORMAT_EACH, { inputJson })).toBe(resultOf(LOAD_LIBRARY + FORMAT_EACH, { inputJson }));
});

test('a time zone in the environment is followed', () => {
  expect(run('clock format 0 -format %H%Z', { env: { TZ: ':Asia/Tokyo' } }).resultJson).toBe('"09JST"');
  expect(resultOf('set env(TCL_TZ) :Asia/Tokyo; clock format 0 -format %H%Z')).toBe('09JST');
});
