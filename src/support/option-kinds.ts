// The kinds of value that an option can have, each read from text.
import { parseDuration } from '../model/duration.ts';
import { parseOrigin } from '../model/origin.ts';
import { parseSize } from '../model/size.ts';
import { parseSwitch } from '../model/switch.ts';

export interface Kind<Value> {
  /** What a good value is, for the message about a bad one. */
  expected: string;
  /** Null if the text is not one. */
  parse(text: string): Value | null;
}

export const text: Kind<string> = { expected: 'not empty', parse: (given) => (given === '' ? null : given) };

export const onOff: Kind<boolean> = { expected: 'true or false', parse: parseSwitch };

export const list: Kind<string[]> = {
  expected: 'names with commas between them',
  parse(given) {
    const names = given.split(',').map((name) => name.trim());
    return names.includes('') ? null : names;
  },
};

export const origins: Kind<string[]> = {
  expected: 'origins such as https://app.example.com with commas between them, or * for any',
  parse(given) {
    const names = list.parse(given);
    return names?.every((name) => parseOrigin(name) !== null) ? names : null;
  },
};

export const wholeNumber = (min: number, max: number): Kind<number> => ({
  expected: `a whole number from ${min} to ${max}`,
  parse: (given) => (/^\d+$/.test(given) && Number(given) >= min && Number(given) <= max ? Number(given) : null),
});

export const milliseconds = (min: number, max: number): Kind<number> => ({
  expected: `a whole number from ${min} to ${max} of milliseconds, or such a time with its unit, as in 2s`,
  parse(given) {
    const ms = parseDuration(given);
    return ms !== null && ms >= min && ms <= max ? ms : null;
  },
});

export const sizeFrom = (min: string): Kind<number> => ({
  expected: `a size such as 512MiB, and at least ${min}`,
  parse(given) {
    const bytes = parseSize(given);
    return bytes !== null && bytes >= (parseSize(min) ?? 0) ? bytes : null;
  },
});

export const oneOf = <Word extends string>(words: readonly Word[]): Kind<Word> => ({
  expected: `one of ${words.join(', ')}`,
  parse: (given) => words.find((word) => word === given.toLowerCase()) ?? null,
});

export const key: Kind<string> = {
  expected: 'printable ASCII with no spaces, and not empty',
  // A key that was read from a file often ends in a line break.
  parse: (given) => (/^[!-~]+$/.test(given.trim()) ? given.trim() : null),
};
