// Reads a command's options from a table of flags. Each flag is also a GUARDZONE_* variable, and the flag wins.
import { parseArgs } from 'node:util';
import { quote } from '../problem.ts';
import { parseSize } from '../size.ts';

/** The command line or the environment is wrong. */
export class UsageError extends Error {}

export interface Kind<Value> {
  /** What a good value is, for the message about a bad one. */
  expected: string;
  /** Null if the text is not one. */
  parse(text: string): Value | null;
}

export interface Flag<Value> extends Kind<Value> {
  /** Without its dashes. */
  name: string;
  /** Stands for its value in the help. A switch has none. */
  placeholder?: string;
  help: string;
  /** Only a variable, since anyone can read a command line in `ps`; and never repeated in a message. */
  secret?: boolean;
}

export type Flags<Options> = { [Key in keyof Options]?: Flag<NonNullable<Options[Key]>> };

const SWITCH_WORDS: Record<string, boolean> = { true: true, 1: true, yes: true, false: false, 0: false, no: false };

export const text: Kind<string> = { expected: 'not empty', parse: (given) => (given === '' ? null : given) };

export const onOff: Kind<boolean> = {
  expected: 'true or false',
  parse: (given) =>
    (Object.hasOwn(SWITCH_WORDS, given.toLowerCase()) ? SWITCH_WORDS[given.toLowerCase()] : null) ?? null,
};

export const list: Kind<string[]> = {
  expected: 'names with commas between them',
  parse(given) {
    const names = given.split(',').map((name) => name.trim());
    return names.includes('') ? null : names;
  },
};

export const wholeNumber = (min: number, max: number): Kind<number> => ({
  expected: `a whole number from ${min} to ${max}`,
  parse: (given) => (/^\d+$/.test(given) && Number(given) >= min && Number(given) <= max ? Number(given) : null),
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

function variableOf({ name }: Flag<unknown>): string {
  return `GUARDZONE_${name.toUpperCase().replaceAll('-', '_')}`;
}

function entriesOf<Options>(flags: Flags<Options>): [key: string, flag: Flag<unknown>][] {
  return Object.entries(flags as Record<string, Flag<unknown>>);
}

function readArguments(flags: Flag<unknown>[], args: string[]): Record<string, string | boolean | undefined> {
  const typeOf = (flag: Flag<unknown>) => ({ type: flag.placeholder === undefined ? 'boolean' : 'string' }) as const;
  const options = Object.fromEntries(flags.filter((flag) => !flag.secret).map((flag) => [flag.name, typeOf(flag)]));
  try {
    return parseArgs({ args, options }).values;
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

/** Only what was given. An empty variable counts as not set, unless it is a secret: that would open the service. */
export function readFlags<Options>(flags: Flags<Options>, args: string[], env: NodeJS.ProcessEnv): Partial<Options> {
  const entries = entriesOf(flags);
  const values = readArguments(
    entries.map(([, flag]) => flag),
    args,
  );
  const options: Record<string, unknown> = {};
  for (const [key, flag] of entries) {
    const fromArguments = values[flag.name]?.toString();
    const variable = env[variableOf(flag)];
    const given = fromArguments ?? (variable === '' && !flag.secret ? undefined : variable);
    if (given === undefined) continue;
    options[key] = flag.parse(given);
    if (options[key] !== null) continue;
    const source = fromArguments === undefined ? variableOf(flag) : `--${flag.name}`;
    throw new UsageError(`${source} must be ${flag.expected}${flag.secret ? '' : `; it is ${quote(given)}`}.`);
  }
  return options as Partial<Options>;
}

export function describeFlags<Options>(flags: Flags<Options>): string {
  const line = ([, flag]: [string, Flag<unknown>]): string => {
    const usage = flag.secret ? variableOf(flag) : `--${flag.name} ${flag.placeholder ?? ''}`;
    return `  ${usage.padEnd(26)}${flag.help}\n`;
  };
  return entriesOf(flags).map(line).join('');
}
