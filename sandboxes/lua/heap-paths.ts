// How Lua writes the way to an object, for the report on holders. What a script cannot write is in parentheses.
import type { GraphBuilder, Step } from '../graph/walker.ts';

/** A table with more fields than this is taken for a dictionary. */
const MAX_FIELDS = 24;
const MAX_GLOBALS = 500;
const KEYWORDS = new Set(
  'and break do else elseif end false for function goto if in local nil not or repeat return then true until while'.split(
    ' ',
  ),
);

/** The numbers of the steps. The name of a link by one of the first four is a string's address. */
export type LuaSteps = Record<keyof ReturnType<typeof describeSteps>, number>;

function quote(text: string): string {
  const escaped = text.replace(/["\\]|[^ -~\u0080-\uffff]/g, (character) =>
    '"\\'.includes(character) ? `\\${character}` : `\\${String(character.charCodeAt(0)).padStart(3, '0')}`,
  );
  return `"${escaped}"`;
}

const within = (owner: string, name: string): string => (owner === '' ? name : `${owner}.${name}`);
const indexed = (owner: string, key: string): string => `${owner || '_G'}[${key}]`;
const spellAll = (owner: string): string => indexed(owner, '*');
const spellKey = (owner: string, key: string): string =>
  /^[A-Za-z_]\w*$/.test(key) && !KEYWORDS.has(key) ? within(owner, key) : indexed(owner, quote(key));
const fixed = (name: string): Step => ({ spell: (owner) => within(owner, name) });

function describeSteps(name: (address: number) => string) {
  return {
    /** A local or an upvalue. */
    variable: { name, spell: within },
    /** Of the globals, or of `package.loaded`. */
    global: { name, spell: spellKey, spellAll, foldsAbove: MAX_GLOBALS },
    /** A key that looks like a programmer's word, and one that looks like data. */
    field: { name, spell: spellKey, spellAll, foldsAbove: MAX_FIELDS },
    entry: { name, spell: spellKey, spellAll },
    index: { spell: indexed, spellAll },
    /** By a key that is neither a string nor a small integer. */
    element: { spell: spellAll },
    /** From a key to its value in a table with weak keys. The name is the table's node. */
    weakEntry: {
      namesNode: true,
      spell: (key, table) => indexed(table, key),
      spellAll: (key) => indexed('(weak tables)', key),
      foldsAbove: MAX_FIELDS,
    },
    key: { spell: (owner) => `${owner || '_G'}.(keys)` },
    metatable: { spell: (owner) => `getmetatable(${owner || '_G'})` },
    environment: { spell: (owner) => `getfenv(${owner || '0'})` },
    basicMetatable: fixed('(metatables of types)'),
    /** What a C function or a userdata holds. */
    inner: fixed('(inner values)'),
    code: fixed('(code)'),
    temporary: fixed('(temporaries)'),
    globals: fixed('_G'),
    stack: fixed('(stack)'),
    registry: fixed('(registry)'),
    strings: fixed('(string table)'),
  } satisfies Record<string, Step>;
}

/** `textOf` reads the string at an address. */
export function defineLuaSteps(graph: GraphBuilder, textOf: (address: number) => string): LuaSteps {
  const numbered = Object.entries<Step>(describeSteps(textOf)).map(([name, step]) => [name, graph.defineStep(step)]);
  return Object.fromEntries(numbered);
}

/** Whether a short string key, by its first and last bytes, is more likely a `field` than an `entry`. */
export function looksLikeField(firstByte: number, lastByte: number): boolean {
  const isLetter = (byte: number): boolean => ((byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a) || byte === 0x5f;
  return isLetter(firstByte) && isLetter(lastByte);
}
