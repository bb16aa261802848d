// The edits that only save time. They pay for the meter and the allocator.
import { type Edit, swap } from './edit.ts';

/** Lua 5.3's instructions, in the order of their numbers. */
const OPCODES = (
  'MOVE LOADK LOADKX LOADBOOL LOADNIL GETUPVAL GETTABUP GETTABLE SETTABUP SETUPVAL SETTABLE NEWTABLE SELF ADD SUB ' +
  'MUL MOD POW DIV IDIV BAND BOR BXOR SHL SHR UNM BNOT NOT LEN CONCAT JMP EQ LT LE TEST TESTSET CALL TAILCALL RETURN ' +
  'FORLOOP FORPREP TFORCALL TFORLOOP SETLIST CLOSURE VARARG EXTRAARG'
).split(' ');

/** `delete` is a call into V8's runtime, and fengari pops every value with it. */
const quickPops = (file: string): Edit => ({
  file,
  apply: (source) => source.replace(/delete (\w+\.stack\[[^\]]+\])/g, '$1 = undefined'),
});

export const SHORTCUTS: readonly Edit[] = [
  ...['lapi', 'ldebug', 'ldo', 'lparser', 'ltm', 'lvm'].map(quickPops),

  // V8 makes a jump table only of literal cases, and otherwise tries each in turn.
  { file: 'lvm', apply: (source) => source.replace(/case OP_(\w+):/g, (_, name) => `case ${OPCODES.indexOf(name)}:`) },

  // Our tables are read without a cell in between, and written with one search where no metamethod can apply.
  swap(
    'lvm',
    'let slot = ltable.luaH_get(L, t.value, key); if (!slot.ttisnil()) { lobject.setobj2s(L, ra, slot);',
    `let slot = t.value.get(key.type, key.value);
     if (slot.type !== LUA_TNIL) { L.stack[ra].type = slot.type; L.stack[ra].value = slot.value;`,
  ),
  swap(
    'lvm',
    'let slot = ltable.luaH_get(L, h, key); if (!slot.ttisnil() || (tm = ltm.fasttm(L, h.metatable, ltm.TMS.TM_NEWINDEX)) === null)',
    'if ((tm = ltm.fasttm(L, h.metatable, ltm.TMS.TM_NEWINDEX)) === null || h.get(key.type, key.value).type !== LUA_TNIL)',
  ),
];
