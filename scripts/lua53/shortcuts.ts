// The edits that only save time. They pay for the meter and the allocator.
import { type Edit, type Patch, patch, rewrite, swap } from './edit.ts';

/** Lua 5.3's instructions, in the order of their numbers. */
const OPCODES = (
  'MOVE LOADK LOADKX LOADBOOL LOADNIL GETUPVAL GETTABUP GETTABLE SETTABUP SETUPVAL SETTABLE NEWTABLE SELF ADD SUB ' +
  'MUL MOD POW DIV IDIV BAND BOR BXOR SHL SHR UNM BNOT NOT LEN CONCAT JMP EQ LT LE TEST TESTSET CALL TAILCALL RETURN ' +
  'FORLOOP FORPREP TFORCALL TFORLOOP SETLIST CLOSURE VARARG EXTRAARG'
).split(' ');

/** `delete` is a call into V8's runtime, and fengari pops every value with it. */
const quickPops = ([file, times]: [string, number]): Edit =>
  rewrite(file, 'a `delete` of a stack slot', times, (node, script) => {
    if (node.type !== 'UnaryExpression' || node.operator !== 'delete') return null;
    const slot = node.argument;
    const isOfStack = slot.type === 'MemberExpression' && script.textOf(slot.object).endsWith('.stack');
    return isOfStack ? `${script.textOf(slot)} = undefined` : null;
  });

export const SHORTCUTS: readonly Patch[] = [
  patch(
    'pop without delete',
    ...Object.entries({ lapi: 18, ldebug: 1, ldo: 5, lparser: 1, ltm: 1, lvm: 3 }).map(quickPops),
  ),
  patch(
    'a jump table for instructions',
    // V8 makes one only of literal cases, and otherwise tries each in turn.
    {
      file: 'lvm',
      target: 'the case of an instruction',
      times: 71,
      changes: (script) =>
        OPCODES.flatMap((name, number) =>
          script.find(`case OP_${name}`).map((span) => ({ ...span, text: `case ${number}` })),
        ),
    },
  ),
  patch(
    'direct table access',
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
  ),
];
