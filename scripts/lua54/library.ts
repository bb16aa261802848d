// Edits to the compiler and the libraries: what scripts may load, what must repeat, and where 32 bits would show.
import { code, edit } from '../toolchain/wasm/edit.ts';
import type { Listing } from '../toolchain/wasm/listing.ts';

/** Each turns an integer argument into a `size_t`. */
const TAKE_POSITIONS = '$g_read $str_byte $str_find_aux $gmatch $str_sub $str_unpack $byteoffset $codepoint $utflen';
const READ_INTEGER = new Set(['call $luaL_checkinteger', 'call $luaL_optinteger']);

/** Bytecode is not verified, and can break the interpreter. The loader becomes dead code. */
function refuseBinaryChunks(listing: Listing): void {
  const modeAllowsBinary = 'local.get $2; if; local.get $2; i32.const 98; call $597; i32.eqz; br_if $block1; end';
  // The message names the mode, and "t" is at this address.
  edit(listing.func('$f_parser'), modeAllowsBinary, 'i32.const 1745; local.set $2; br $block1');
}

/** The hash seed, the first random seed and the pivots of `table.sort` came from the clock. */
function ignoreTheClock(listing: Listing): void {
  for (const name of ['$lua_newstate', '$luaopen_math', '$auxsort']) {
    edit(listing.func(name), 'call $time', 'i64.const 0');
  }
  edit(listing.func('$auxsort'), 'call $clock', 'i32.const 7919');
}

function behaveAsOn64Bits(listing: Listing): void {
  for (const name of TAKE_POSITIONS.split(' ')) {
    const func = listing.func(name);
    func.body = func.body.flatMap((line) => (READ_INTEGER.has(line) ? [line, 'call $saturate'] : line));
  }
  // The sizes of "l", of "L" and "T", and of "s" in `string.pack`.
  const getOption = listing.func('$getoption');
  edit(
    getOption,
    'i32.const 4; i32.store; i32.const 0; local.set $4',
    'i32.const 8; i32.store; i32.const 0; local.set $4',
  );
  edit(
    getOption,
    'i32.const 4; i32.store; i32.const 1; local.set $4',
    'i32.const 8; i32.store; i32.const 1; local.set $4',
    2,
  );
  edit(getOption, 'block $block29 (result i32); i32.const 4', 'block $block29 (result i32); i32.const 8');
}

export function editLibraries(listing: Listing): void {
  refuseBinaryChunks(listing);
  ignoreTheClock(listing);
  behaveAsOn64Bits(listing);
  // A table gets the line of its "{", not that of the token before: `ls->lastline = ls->linenumber`.
  listing
    .func('$constructor')
    .body.unshift(...code('local.get $0; local.get $0; i32.load offset=4; i32.store offset=8'));
  // The host's gmtime marks a time that does not fit by a day of the month of 0.
  edit(listing.func('$os_date'), 'local.get $5; i32.eqz', 'local.get $5; i32.load offset=12; i32.eqz');
}
