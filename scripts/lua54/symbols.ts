// The binary has no names, so its functions are known by their place in it. That is why its hash is pinned.

export const GLUE_SHA256 = '95f3f19ddb740125883bc41d5ec670cd0828e7b58c8bdad385323cbff497b55c';

const FUNCTIONS = {
  lua_load: 66,
  lua_error: 70,
  prepbuffsize: 85,
  luaL_checkinteger: 112,
  luaL_optinteger: 114,
  boxgc: 140,
  luaG_traceexec: 253,
  luaD_rawrunprotected: 256,
  luaD_reallocstack: 257,
  luaD_shrinkstack: 259,
  f_parser: 277,
  freeobj: 292,
  luaC_fullgc: 303,
  g_read: 323,
  luaopen_math: 353,
  luaM_growaux_: 378,
  tryagain: 379,
  luaM_saferealloc_: 380,
  luaM_shrinkvector_: 381,
  luaM_realloc_: 383,
  luaM_malloc_: 384,
  os_date: 410,
  constructor: 438,
  luaE_setdebt: 442,
  luaE_extendCI: 444,
  stack_init: 448,
  lua_newstate: 450,
  f_luaopen: 451,
  close_state: 452,
  str_byte: 460,
  str_find_aux: 465,
  gmatch: 467,
  str_sub: 477,
  str_unpack: 482,
  getoption: 485,
  luaH_realasize: 495,
  luaH_resize: 497,
  luaH_new: 501,
  auxsort: 517,
  byteoffset: 532,
  codepoint: 533,
  utflen: 535,
  luaV_execute: 548,
  luaZ_fill: 549,
  luaZ_read: 550,
  clock: 557,
  time: 558,
  claim_more_memory: 629,
  malloc: 630,
  longjmp: 642,
  stackAlloc: 653,
};

const IMPORTS = {
  host_strftime: 2,
  host_now: 5,
  openat: 7,
  host_write: 10,
  host_read: 11,
  environ_sizes_get: 14,
  fd_seek: 16,
  host_mktime: 17,
  localtime: 18,
  host_gmtime: 19,
  tzset: 24,
};

/** From the name that binaryen gives to the name in Lua's source, or in the C library's. */
export const SYMBOLS: ReadonlyMap<string, string> = new Map([
  ...Object.entries(FUNCTIONS).map(([name, index]): [string, string] => [`$${index}`, `$${name}`]),
  ...Object.entries(IMPORTS).map(([name, index]): [string, string] => [`$fimport$${index}`, `$${name}`]),
]);

/** Functions from this one on are the C library's. */
export const FIRST_LIBC_FUNCTION = 551;
