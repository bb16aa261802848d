// A draft's files, and which of them is the script.
import { sizeOf, textOf } from '../api/contents.ts';
import type { Files, Language } from '../api/types.ts';
import { dialectOf } from '../code/syntax.ts';
import type { Draft } from './draft.ts';
import { exampleIn } from './examples/index.ts';
import { checkSize } from './picking.ts';

export const totalBytes = (files: Files): number => files.reduce((sum, [, contents]) => sum + sizeOf(contents), 0);

/** What the editor shows: the main file, or with none the draft's own script. */
export function scriptOf({ source, files = [], main }: Draft): string {
  return main === undefined ? source : textOf(files.find(([path]) => path === main)?.[1] ?? '');
}

export function withScript(draft: Draft, text: string): Draft {
  if (draft.main === undefined) return { ...draft, source: text };
  return { ...draft, files: draft.files?.map((file) => (file[0] === draft.main ? [draft.main, text] : file)) };
}

/** The language follows the file's extension. */
export function withMain(draft: Draft, main: string | undefined, languages: Language[]): Draft {
  const dialect = /\.(lua|tcl)$/i.exec(main ?? '')?.[1]?.toLowerCase() ?? dialectOf(draft.language);
  const fitting = languages.filter(({ id, available }) => available && dialectOf(id) === dialect);
  const language = (fitting.find(({ id }) => id === draft.language) ?? fitting[0])?.id ?? draft.language;
  return { ...draft, main, language };
}

/** A script that the user has written stays the script, unless a file has come that would be in its way. */
function likelyMain(draft: Draft, added: Files): string | undefined {
  const scripts = added.map(([path]) => path).filter((path) => /^[^/]+\.(lua|tcl)$/i.test(path));
  const isUnwritten = draft.source.trim() === '' || exampleIn(draft) !== undefined;
  return scripts.find((path) => /^main\.\w+$/.test(path)) ?? (isUnwritten ? scripts.sort()[0] : undefined);
}

/** A file takes the place of one with the same path. Throws if they are too many or too large together. */
export function withFiles(draft: Draft, added: Files, languages: Language[]): Draft {
  const files = [...new Map([...(draft.files ?? []), ...added])].sort(([one], [other]) => (one < other ? -1 : 1));
  checkSize(files.length, totalBytes(files));
  return withMain({ ...draft, files }, draft.main ?? likelyMain(draft, added), languages);
}

export function withoutFiles(draft: Draft, isRemoved: (path: string) => boolean): Draft {
  const files = draft.files?.filter(([path]) => !isRemoved(path));
  const main = draft.main !== undefined && isRemoved(draft.main) ? undefined : draft.main;
  return { ...draft, files: files?.length ? files : undefined, main };
}
