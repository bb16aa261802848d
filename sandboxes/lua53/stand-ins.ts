// Our strings and tables, as the modules `lstring.js` and `ltable.js` that the rest of fengari calls.
import type { Cell, Fengari, Thread } from './fengari.ts';
import type { ObjectHeap } from './memory/object-heap.ts';
import { type LuaString, toLatin1 } from './memory/strings.ts';
import { Table } from './memory/table.ts';
import { TAG, type Value } from './values.ts';

function stringModule({ strings }: ObjectHeap): object {
  // fengari calls this one with `new` too, which an arrow function would refuse.
  function luaS_new(_L: Thread, bytes: Uint8Array): LuaString {
    return strings.ofBytes(bytes, 0, bytes.length);
  }
  return {
    luaS_new,
    luaS_bless: luaS_new,
    luaS_newliteral: (_L: Thread, ascii: string) => strings.ofText(ascii),
    luaS_eqlngstr: (left: LuaString, right: LuaString) => left === right || strings.areEqual(left, right),
    luaS_hash: (bytes: Uint8Array) => toLatin1(bytes),
    luaS_hashlongstr: (string: LuaString) => string.key(),
  };
}

function tableModule(objectHeap: ObjectHeap, linked: { lua: Fengari }): object {
  const fail = (L: Thread, message: string): never => linked.lua.luaG_runerror(L, Buffer.from(message));
  const toCell = ({ type, value }: Value): Cell =>
    type === TAG.nil ? linked.lua.luaO_nilobject : new linked.lua.TValue(type, value);
  return {
    Table,
    luaH_new: (L: Thread) => new Table(objectHeap, L.l_G.id_counter++),
    luaH_get: (_L: Thread, table: Table, key: Cell) => toCell(table.get(key.type, key.value)),
    luaH_getint: (table: Table, key: number) => toCell(table.get(TAG.integer, key)),
    luaH_getstr: (table: Table, key: LuaString) => toCell(table.get(TAG.string, key)),
    luaH_getn: (table: Table) => table.length(),
    luaH_setint: (table: Table, key: number, { type, value }: Cell) => table.set(TAG.integer, key, type, value),
    luaH_setfrom(L: Thread, table: Table, key: Cell, { type, value }: Cell): void {
      if (key.type === TAG.nil) fail(L, 'table index is nil');
      if (key.type === TAG.float && Number.isNaN(key.value)) fail(L, 'table index is NaN');
      table.set(key.type, key.value, type, value);
    },
    luaH_next: (L: Thread, table: Table, slot: number) =>
      table.next(L.stack?.[slot] as Cell, L.stack?.[slot + 1] as Cell) ?? fail(L, "invalid key to 'next'"),
    invalidateTMcache(table: Table): void {
      table.flags = 0;
    },
  };
}

export function createStandIns(objectHeap: ObjectHeap, linked: { lua: Fengari }): Record<string, object> {
  // `lualib.js` would load every library, and those that we load want only its empty assertion.
  return { lstring: stringModule(objectHeap), ltable: tableModule(objectHeap, linked), lualib: { lua_assert() {} } };
}
