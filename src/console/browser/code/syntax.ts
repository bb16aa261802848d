// The grammars, shared by the editor and the job's source. Colours are in the style sheet, as `tok-*` classes.
import { type Language, StreamLanguage } from '@codemirror/language';
import { lua } from '@codemirror/legacy-modes/mode/lua';
import { classHighlighter, highlightCode } from '@lezer/highlight';
import { tcl } from './tcl-mode.ts';

export type Dialect = 'lua' | 'tcl';

export interface Token {
  text: string;
  classes: string;
}

const GRAMMARS: Record<Dialect, Language> = { lua: StreamLanguage.define(lua), tcl: StreamLanguage.define(tcl) };

export const dialectOf = (languageId: string): Dialect => (languageId.startsWith('tcl') ? 'tcl' : 'lua');

export const grammarOf = (languageId: string): Language => GRAMMARS[dialectOf(languageId)];

export function highlightLines(lines: string[], languageId: string): Token[][] {
  const code = lines.join('\n');
  const highlighted: Token[][] = [[]];
  highlightCode(
    code,
    grammarOf(languageId).parser.parse(code),
    classHighlighter,
    (text, classes) => highlighted.at(-1)?.push({ text, classes }),
    () => highlighted.push([]),
  );
  return highlighted;
}
