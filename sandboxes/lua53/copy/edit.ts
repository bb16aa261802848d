// Changes to fengari's source text. Each throws unless it applies exactly as often as it says, so another version of
// fengari fails to load rather than run unmetered.

export interface Edit {
  /** A file of fengari's `src`, without `.js`. */
  file: string;
  apply(source: string): string;
}

const escaped = (text: string): string => text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');

function replacing(file: string, pattern: RegExp, replacement: string, times: number): Edit {
  return {
    file,
    apply(source) {
      const found = source.match(pattern)?.length ?? 0;
      if (found !== times) throw new Error(`fengari's ${file}.js matches ${pattern} ${found} times, not ${times}`);
      return source.replace(pattern, replacement);
    },
  };
}

/** A space in `text` stands for any white space, and `$&` in `replacement` for what was found. */
export function swap(file: string, text: string, replacement: string, times = 1): Edit {
  return replacing(file, new RegExp(escaped(text).replaceAll(' ', '\\s+'), 'g'), replacement, times);
}

/** Puts `expression` in the place of a top-level function or class. */
export function redefine(file: string, name: string, expression: string): Edit {
  const declaration = new RegExp(`^(?:const ${name} = function|class ${name} )[^]*?^\\};?`, 'gm');
  return replacing(file, declaration, `const ${name} = ${expression};`, 1);
}

/** Exports top-level names that fengari keeps to itself. */
export function expose(file: string, ...names: string[]): Edit {
  return { file, apply: (source) => `${source}\nObject.assign(module.exports, { ${names.join(', ')} });` };
}
