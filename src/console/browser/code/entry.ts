// Reads what is typed at a prompt just far enough to tell whether it is finished, and whether it asks for a value.
import type { Dialect } from './syntax.ts';

/** Comments, long strings, strings, words, and operators. A long bracket that is not closed takes the rest. */
const LUA_TOKEN =
  /(?:--)?\[(=*)\[(?:[\s\S]*?\]\1\]|(?<open>[\s\S]*))|--.*|"(?:\\[\s\S]|[^"\\\n])*"|'(?:\\[\s\S]|[^'\\\n])*'|\w+|[=~<>]=|::|\.\.\.?|\S/g;
const OPENS = new Set(['(', '[', '{', 'function', 'do', 'if', 'repeat']);
const CLOSES = new Set([')', ']', '}', 'end', 'until']);
const OF_A_STATEMENT = new Set([
  '=',
  ';',
  '::',
  'local',
  'return',
  'break',
  'goto',
  'for',
  'while',
  'do',
  'if',
  'repeat',
]);
/** Outlines that are statements: a function's definition, and calls. */
const STATEMENT_OUTLINE = /function name|^(name|\()( (name|[.:([{]|string))* ([({]|string)$/;

function kindOf(token: string): string {
  if (OPENS.has(token) || OF_A_STATEMENT.has(token) || /^(and|or|not)$/.test(token)) return token;
  if (/^(["']|\[=*\[)./s.test(token)) return 'string';
  return /^[A-Za-z_]/.test(token) ? 'name' : token;
}

/** The tokens outside all brackets and blocks, each of which stands as its opening. Null if one is still open. */
function luaOutline(text: string): string[] | null {
  const outline: string[] = [];
  let depth = 0;
  let previous = '';
  for (const { 0: token, groups } of text.matchAll(LUA_TOKEN)) {
    if (groups?.open !== undefined) return null;
    if (token.startsWith('--')) continue;
    if (CLOSES.has(token)) depth--;
    else if (depth === 0 || (depth === 1 && previous === 'function')) outline.push(kindOf(token));
    if (OPENS.has(token)) depth++;
    previous = token;
  }
  return depth > 0 ? null : outline;
}

function isTclFinished(text: string): boolean {
  const plain = text.replace(/\\[\s\S]/g, '');
  const count = (char: string): number => plain.split(char).length;
  return !plain.endsWith('\\') && count('{') <= count('}');
}

/** False while a brace, a bracket or a block is open. It is a guess, and decides only what Enter does. */
export function isFinished(text: string, dialect: Dialect): boolean {
  return dialect === 'tcl' ? isTclFinished(text) : luaOutline(text) !== null;
}

/** The script for an entry. In Lua an expression is no statement, so it is returned, as the stock prompt does. */
export function sourceOfEntry(text: string, dialect: Dialect): string {
  const outline = dialect === 'lua' ? luaOutline(text) : null;
  if (!outline?.length || outline.some((token) => OF_A_STATEMENT.has(token))) return text;
  return STATEMENT_OUTLINE.test(outline.join(' ')) ? text : `return ${text}`;
}
