// Patches to another project's source. They hold none of its text but what they look for.

export interface Edit {
  name: string;
  file: string;
  find: string | RegExp;
  /** `$&` stands for what was found. */
  replace: string;
  /** 1 unless given. */
  count?: number;
}

/** Changes `files` in place. Throws, naming the edit, if one does not match as often as it should. */
export function applyEdits(files: Map<string, Buffer>, edits: readonly Edit[]): void {
  for (const { name, file, find, replace, count = 1 } of edits) {
    const text = files.get(file)?.toString('latin1') ?? '';
    const found = typeof find === 'string' ? text.split(find).length - 1 : [...text.matchAll(find)].length;
    if (found !== count) throw new Error(`The edit "${name}" should match ${count} times in ${file}, not ${found}.`);
    files.set(file, Buffer.from(text.replaceAll(find, replace), 'latin1'));
  }
}
