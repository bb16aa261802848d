// Edits that change only how fast Lua is.
import { edit } from '../toolchain/wasm/edit.ts';
import { inline } from '../toolchain/wasm/inline.ts';
import type { Listing } from '../toolchain/wasm/listing.ts';

/** Through `runtime.wat`, which takes the usual cases away from the C library. */
export function convertNumbersQuickly(listing: Listing): void {
  edit(listing.func('$luaO_tostring'), 'call $snprintf', 'call $format_number', 2);
  edit(listing.func('$str_format'), 'call $snprintf', 'call $format_number', 10);
  edit(listing.func('$luaO_str2num'), 'call $strtod', 'call $parse_number', 2);
}

/** Do this last, so that the copies have every other edit. */
export function inlineHotCalls(listing: Listing): void {
  for (const name of ['$luaH_getshortstr', '$luaD_precall']) inline(listing.func('$luaV_execute'), listing.func(name));
}
