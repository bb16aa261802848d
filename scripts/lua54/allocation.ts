// Makes Lua allocate straight from the host's heap, tell it each block's kind, and end the job when memory is out.
import { KIND } from '../../sandboxes/lua/kinds.ts';
import { GLOBAL } from '../../sandboxes/lua54/structs.ts';
import { code, edit } from '../toolchain/wasm/edit.ts';
import type { Listing } from '../toolchain/wasm/listing.ts';

const CALL_ALLOCATOR = 'call_indirect $0 (type $1)';

/** How often each function calls the `lua_Alloc`. */
const ALLOCATOR_CALLS = {
  $lua_load: 3,
  $boxgc: 1,
  $luaD_shrinkstack: 1,
  $freeobj: 20,
  $luaM_growaux_: 1,
  $tryagain: 1,
  $luaM_saferealloc_: 1,
  $luaM_shrinkvector_: 1,
  $luaM_realloc_: 1,
  $luaM_malloc_: 1,
  $lua_newstate: 1,
  $close_state: 4,
  $luaH_resize: 2,
};

/** Lua gives these no tag. */
const UNTAGGED = [
  ['$luaE_extendCI', 'stack'],
  ['$stack_init', 'stack'],
  ['$luaH_resize', 'table'],
  ['$f_luaopen', 'stringtable'],
] as const;

export function allocateFromHost(listing: Listing): void {
  for (const [name, count] of Object.entries(ALLOCATOR_CALLS)) {
    edit(listing.func(name), CALL_ALLOCATOR, 'call $frealloc', count);
  }
  edit(listing.func('$prepbuffsize'), CALL_ALLOCATOR, 'local.get $3; call $resize_buffer', 2);
  edit(listing.func('$luaH_resize'), 'call $luaM_realloc_', 'call $resize_array');
  for (const [name, kind] of UNTAGGED) {
    edit(listing.func(name), 'i32.const 0; call $luaM_malloc_', `i32.const ${KIND[kind]}; call $luaM_malloc_`);
  }

  // A refusal that stands after a collection never becomes a Lua error, which a script could catch.
  listing.func('$tryagain').body.push(...code('i32.eqz; if; call $host_out_of_memory; end; local.get $5'));
  // So a script's own "not enough memory" is an error like any other, which the message handler sees.
  edit(listing.func('$lua_error'), 'i32.load offset=168; i32.ne', 'drop; drop; i32.const 1');
  const pace = `local.get $1; local.get $0; i32.load offset=${GLOBAL.toFinalize}; call $host_pace_collector`;
  listing.func('$luaE_setdebt').body.unshift(...code(`${pace}; local.set $1`));
}
