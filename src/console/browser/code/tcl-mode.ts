// Highlighting for Tcl. CodeMirror's own mode shows operators as comments and misses most strings.
import type { StreamParser, StringStream } from '@codemirror/language';

interface State {
  /** What is open, innermost last: `"`, `[` or `{`. */
  open: string[];
  atCommand: boolean;
}

const KEYWORDS = new Set(
  `break catch continue coroutine else elseif error finally for foreach global if lmap method namespace proc return
  set switch tailcall then throw try uplevel upvar variable while yield`.split(/\s+/),
);
const CLAUSES = new Set(['else', 'elseif', 'then', 'finally']);
const VARIABLE = /^\$(?:\{[^}]*\}|(?:\w|::)+)/;
const NUMBER = /^-?(?:0x[\da-f]+|\d+\.?\d*(?:e[+-]?\d+)?)$/i;

function tokenInString(stream: StringStream, state: State): string | null {
  if (stream.match(VARIABLE)) return 'variableName.special';
  if (stream.match(/^(?:[^"[$\\]|\\.?)+/)) return 'string';
  const char = stream.next();
  if (char === '"') state.open.pop();
  if (char !== '[') return 'string';
  state.open.push(char);
  state.atCommand = true;
  return null;
}

function token(stream: StringStream, state: State): string | null {
  if (state.open.at(-1) === '"') return tokenInString(stream, state);
  if (stream.sol()) state.atCommand = true;
  if (stream.eatSpace()) return null;
  const { atCommand } = state;
  if (atCommand && stream.match(/^#.*/)) return 'comment';
  state.atCommand = false;
  if (stream.match(VARIABLE)) return 'variableName.special';
  if (stream.match(/^(?:[^\s"[\]{}();$\\]|\\.?)+/)) {
    const word = stream.current();
    if (NUMBER.test(word)) return 'number';
    return (atCommand ? KEYWORDS : CLAUSES).has(word) ? 'keyword' : null;
  }
  // A quote opens a string only at the start of a word.
  const startsWord = /^[\s[{;(]?$/.test(stream.string.charAt(stream.pos - 1));
  const char = stream.next() ?? '';
  if (char === '[' || char === '{' || (char === '"' && startsWord)) state.open.push(char);
  if (char === ']' || char === '}') state.open.pop();
  state.atCommand = char === '[' || char === '{' || char === ';';
  return char === '"' && startsWord ? 'string' : null;
}

export const tcl: StreamParser<State> = {
  name: 'tcl',
  startState: () => ({ open: [], atCommand: true }),
  token,
  indent: ({ open }, textAfter, { unit }) => Math.max(open.length - Number(/^[\]}]/.test(textAfter)), 0) * unit,
  languageData: { commentTokens: { line: '#' }, indentOnInput: /^\s*\}$/ },
};
