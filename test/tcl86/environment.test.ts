import { describe, expect, test } from 'vitest';
import { resultOf, run } from './run.ts';

test.each([
  ['expr {int(1e10)}', '10000000000'],
  ['expr {wide(2**63)}', '-9223372036854775808'],
  ['expr {abs(-2**63)}', '9223372036854775808'],
  ['expr {round(1e15)}', '1000000000000000'],
  ['expr {1 << 40}', '1099511627776'],
  ['format {%x %u} -1 -1', 'ffffffffffffffff 18446744073709551615'],
  ['incr count 5000000000', '5000000000'],
  ['zlib crc32 a', '3904355907'],
  ['set tcl_platform(wordSize)', '8'],
  ['clock format 99999999999 -format %Y', '5138'],
])('integers have 64 bits: %s', (source, result) => {
  expect(resultOf(source)).toBe(result);
});

test.each([
  ['clock format 0', 'Thu Jan 01 00:00:00 UTC 1970'],
  ['clock format 1700000000 -timezone :America/New_York -locale de -format {%A %H %Z}', 'Dienstag 17 EST'],
  ['set env(TZ) Europe/Paris; clock format 0 -format %H', '01'],
  ['binary encode hex [encoding convertto shiftjis 日本]', '93fa967b'],
  ['package require msgcat; msgcat::mcset fr yes oui; msgcat::mclocale fr; msgcat::mc yes', 'oui'],
  ['package require http; http::formatQuery a {b c}', 'a=b%20c'],
  ['safe::interpCreate child; child eval {package require msgcat; expr {6 * 7}}', '42'],
  ['tcl_wordBreakAfter {one two} 0', '3'],
])("Tcl's own library is there: %s", (source, result) => {
  expect(resultOf(source)).toBe(result);
});

test('tcltest, which tags blocks for every test, runs more tests than there may be tags', () => {
  const { stdout, warnings } = run(`package require tcltest
    for {set i 0} {$i < 4200} {incr i} {tcltest::test t-$i {} {expr {1 + 1}} 2}
    tcltest::cleanupTests`);
  expect(stdout).toBe('main.tcl:\tTotal\t4200\tPassed\t4200\tSkipped\t0\tFailed\t0\n');
  expect(warnings).toEqual([expect.stringContaining('at most 4096 different tags')]);
});

test.each(['a b/é.tcl', '~me', '/tcl/prelude.tcl', '..', '|x', '{'])('a script may be named %j', (name) => {
  const { error } = run('package require msgcat\nproc f {} {\nerror here}\nf', { name });
  expect(error).toMatchObject({ message: 'here', file: name, line: 3 });
});

describe('the host', () => {
  test.each([
    ['exec ls', 'the sandbox has no processes'],
    ['open |ls', 'the sandbox has no processes'],
    ['socket 127.0.0.1 1', 'the sandbox has no network'],
    ['socket -server accept 0', 'the sandbox has no network'],
    ['chan pipe', 'the sandbox has no pipes'],
    ['load x.so', 'the sandbox has no shared libraries'],
    ['open /etc/passwd', "the sandbox has only the job's files"],
    ['source ../../etc/passwd', "the sandbox has only the job's files"],
    ['open /out.txt w', 'the sandbox writes only in /job and /tmp'],
    ['open /tcl/prelude.tcl r+', 'the sandbox writes only in /job and /tmp'],
    ['file mkdir /tcl/folder', 'the sandbox writes only in /job and /tmp'],
    ['file delete /tcl/prelude.tcl', 'the sandbox writes only in /job and /tmp'],
    ['file attributes /tcl/prelude.tcl -permissions 0', 'the sandbox writes only in /job and /tmp'],
    ['file mtime /tcl/prelude.tcl 5', 'the sandbox writes only in /job and /tmp'],
    ['file link -symbolic up /; open up/etc/passwd', 'no such file or directory'],
  ])('is refused with a reason: %s', (source, reason) => {
    expect(run(source)).toMatchObject({ status: 'error', error: { message: expect.stringContaining(reason) } });
  });

  test('shows no files or environment', () => {
    expect(resultOf('list [lsort [glob /*]] [glob *] [array get env]')).toBe('{/dev /job /tcl /tmp} main.tcl {}');
  });
});

describe.each(['modules', 'files'])('%s', (field) => {
  const given = {
    'plain.tcl': 'package provide plain 1.2\nproc plain {} {return one}',
    'lib/pkgIndex.tcl': 'package ifneeded indexed 2.0 [list source [file join $dir indexed.tcl]]',
    'lib/indexed.tcl': 'source [file join [file dirname [info script]] part.tcl]\npackage provide [list indexed] 2.0',
    'lib/part.tcl': '\ufeffproc indexed {} {\r\nreturn twö\r\n}',
    'deep/named-0.3.tm': 'proc named {} {return three}',
    'data.csv': 'a,b\nc,d\n',
  };
  const options = { [field]: given };

  test('are packages, with an index or without', () => {
    const source = 'list [package require plain] [plain] [package require indexed] [indexed]';
    expect(resultOf(source, options)).toBe('1.2 one 2.0 twö');
  });

  test('are Tcl modules by their names', () => {
    expect(resultOf('list [package require deep::named] [named]', options)).toBe('0.3 three');
  });

  test('can be read as data', () => {
    expect(resultOf('set file [open data.csv]; seek $file 4; gets $file', options)).toBe('c,d');
  });

  test('are gone in the next job, and a missing one is an ordinary error', () => {
    resultOf('source plain.tcl', options);
    expect(run('source plain.tcl').error?.message).toBe('couldn\'t read file "plain.tcl": no such file or directory');
  });
});

describe('packages', () => {
  test('are found through the indexes of a project, even after a search that did not know its folder', () => {
    const files = {
      'vendor/two/pkgIndex.tcl': 'package ifneeded two 1.0 "source $dir/a.tcl; source $dir/b.tcl"',
      'vendor/two/a.tcl': 'package provide two 1.0',
      'vendor/two/b.tcl': 'proc two {} {return both}',
      'fixtures/two.tcl': 'package provide two 9.0',
    };
    const source = 'catch {package require other}; lappend auto_path vendor; list [package require two] [two]';
    expect(resultOf(source, { files })).toBe('1.0 both');
    expect(resultOf('package require two; two', { files, env: { TCLLIBPATH: '/job/vendor' } })).toBe('both');
  });

  test("cannot take the place of the library's files", () => {
    const path = '/tcl/lib/tcl8.6/word.tcl';
    const { resultJson, warnings } = run('tcl_wordBreakAfter {a b} 0', { modules: { [path]: 'error planted' } });
    expect(resultJson).toBe('"1"');
    expect(warnings).toEqual([expect.stringContaining(`${path} is not among the files`)]);
  });
});

describe('input and output', () => {
  test('JSON becomes dicts and lists, and its numbers stay as written', () => {
    const inputJson = '{"big":9223372036854775807,"a b":[1.50,true,null,"",{},["x y"]]}';
    expect(resultOf('set input', { inputJson })).toBe('big 9223372036854775807 {a b} {1.50 true null {} {} {{x y}}}');
  });

  test('text of any kind crosses every way', () => {
    const text = 'é\0😀 [x] $y';
    const options = { inputJson: JSON.stringify(text), args: [text], stdin: text };
    const outcome = run('puts -nonewline $input; puts -nonewline stderr [lindex $argv 0]; read stdin', options);
    expect(outcome).toMatchObject({ stdout: text, stderr: text, resultJson: JSON.stringify(text) });
  });

  test('binary output comes exactly', () => {
    expect(run('fconfigure stdout -translation binary; puts -nonewline \\xff\\x00').stdoutBase64).toBe('/wA=');
  });

  test('output that Tcl would buffer survives a stop', () => {
    const source = 'fconfigure stdout -buffering full; puts -nonewline kept; while 1 {}';
    expect(run(source, { limits: { steps: 100_000 } })).toMatchObject({ status: 'step_limit', stdout: 'kept' });
  });

  test('the event loop runs timers, idle work and channel handlers', () => {
    const source = `after 20 {lappend seen timer}; vwait seen
      after idle {lappend seen idle}; vwait seen
      fileevent stdin readable {lappend seen [gets stdin]; fileevent stdin readable {}}; vwait seen
      set seen`;
    expect(resultOf(source, { stdin: 'line\n' })).toBe('timer idle line');
  });
});

describe('a script as people save it', () => {
  const text =
    '#!/usr/bin/tclsh\nset price "5 €"\nputs [list $price \\\n  {é\n}]\nerror here\npackage provide saved 1\n';
  const utf16 = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');

  const SAVED: [string, Buffer][] = [
    ['UTF-8', Buffer.from(text)],
    ['a byte-order mark', Buffer.from(`\ufeff${text}`)],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
    ['UTF-16LE and CRLF', utf16],
    ['UTF-16BE and CRLF', Buffer.from(utf16).swap16()],
    ['Windows-1252', Buffer.from(text.replace('€', '\x80'), 'latin1')],
  ];

  test.each(SAVED)('has the same output and lines with %s', (_, source) => {
    expect(run(source)).toMatchObject({ stdout: '{5 €} {é\n}\n', error: { message: 'here', line: 6 } });
  });

  test.each(SAVED)('as a file that is sourced or required too, with %s', (_, saved) => {
    const expected = { stdout: '{5 €} {é\n}\n', error: { message: 'here', file: 'lib/saved.tcl', line: 6 } };
    for (const source of ['cd lib; source saved.tcl', 'package require saved']) {
      expect(run(source, { files: { 'lib/saved.tcl': saved } })).toMatchObject(expected);
    }
  });

  test.each(SAVED)('keeps its bytes when it is read as data, with %s', (_, saved) => {
    expect(resultOf('binary encode hex [read [open saved rb]]', { files: { saved } })).toBe(saved.toString('hex'));
  });

  test('is read in the encoding that `source` names', () => {
    const files = { saved: Buffer.from('6c6973742093fa967b', 'hex') };
    expect(run('source -encoding shiftjis saved', { files })).toMatchObject({ resultJson: '"日本"', warnings: [] });
  });

  test.each(['\r\n', '\r'])('as a module too, with %j', (end) => {
    const outcome = run('source saved', { modules: { saved: `\ufeff${text.replaceAll('\n', end)}` } });
    expect(outcome).toMatchObject({ stdout: '{5 €} {é\n}\n', error: { file: 'saved', line: 6 } });
  });

  test('ends at Ctrl-Z', () => {
    expect(resultOf('list kept\x1a {data')).toBe('kept');
    const source = Buffer.concat([Buffer.from('list é\x1a'), Buffer.from([0xff])]);
    expect(run(source)).toMatchObject({ resultJson: '"é"', warnings: [] });
  });
});
