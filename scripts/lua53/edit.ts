// The kinds of change that are made to fengari. Each must apply exactly as often as it says, so another version of
// fengari fails the build rather than run unmetered.
import type { AnyNode } from 'acorn';
import type { Change, Script } from './syntax.ts';

export interface Edit {
  /** A file of fengari's `src`, without `.js`. */
  file: string;
  /** What it looks for, in the words of an error. */
  target: string;
  times: number;
  changes(script: Script): Change[];
}

/** Edits that serve one purpose. Each sees what those before it have made. */
export interface Patch {
  name: string;
  edits: readonly Edit[];
}

export const patch = (name: string, ...edits: Edit[]): Patch => ({ name, edits });

/** Replaces a run of tokens. `$&` in `replacement` stands for what was found. */
export function swap(file: string, fragment: string, replacement: string, times = 1): Edit {
  const changes = (script: Script): Change[] =>
    script.find(fragment).map((span) => ({ ...span, text: replacement.split('$&').join(script.textOf(span)) }));
  return { file, target: `\`${fragment}\``, times, changes };
}

/** Replaces each node for which `replacement` has a text. */
export function rewrite(
  file: string,
  target: string,
  times: number,
  replacement: (node: AnyNode, script: Script) => string | null,
): Edit {
  const changes = (script: Script): Change[] =>
    script.nodes().flatMap((node) => {
      const text = replacement(node, script);
      return text === null ? [] : [{ start: node.start, end: node.end, text }];
    });
  return { file, target, times, changes };
}

/** Replaces words inside string literals. */
export function reword(file: string, words: string, replacement: string, times = 1): Edit {
  return rewrite(file, `a string with "${words}"`, times, (node) =>
    node.type === 'Literal' && typeof node.value === 'string' && node.value.includes(words)
      ? JSON.stringify(node.value.split(words).join(replacement))
      : null,
  );
}

function declares(node: AnyNode, name: string): boolean {
  if (node.type === 'ClassDeclaration') return node.id?.name === name;
  if (node.type !== 'VariableDeclaration' || node.declarations.length !== 1) return false;
  return node.declarations.every(({ id }) => id.type === 'Identifier' && id.name === name);
}

function atDeclaration(file: string, name: string, replacement: (declaration: string) => string): Edit {
  const changes = (script: Script): Change[] =>
    script.program.body
      .filter((node) => declares(node, name))
      .map((node) => ({ start: node.start, end: node.end, text: replacement(script.textOf(node)) }));
  return { file, target: `the declaration of ${name}`, times: 1, changes };
}

/** Puts `expression` in the place of a top-level function or class. */
export function redefine(file: string, name: string, expression: string): Edit {
  return atDeclaration(file, name, () => `const ${name} = ${expression};`);
}

/** Exports top-level names that fengari keeps to itself. */
export function expose(file: string, ...names: string[]): Edit[] {
  return names.map((name) => atDeclaration(file, name, (found) => `${found}\nmodule.exports.${name} = ${name};`));
}

/** Changes `scripts` in place. Throws, naming the patch, if an edit does not match or leaves what does not parse. */
export function applyPatch(scripts: Map<string, Script>, { name, edits }: Patch): void {
  for (const edit of edits) {
    try {
      const script = scripts.get(edit.file);
      if (script === undefined) throw new Error('that file is not part of the copy');
      const changes = edit.changes(script);
      if (changes.length !== edit.times) throw new Error(`it matches ${changes.length} times, not ${edit.times}`);
      scripts.set(edit.file, script.changed(changes));
    } catch (cause) {
      const place = `${edit.target} in fengari's ${edit.file}.js`;
      throw new Error(`The patch "${name}" failed at ${place}: ${(cause as Error).message}`, { cause });
    }
  }
}
