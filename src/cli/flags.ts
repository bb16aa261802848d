// Reads a command's options from a table of flags. Each flag is also a GUARDZONE_* variable, and the flag wins.
import { readFileSync } from 'node:fs';
import { quote } from '../model/problem.ts';
import type { Kind } from '../support/option-kinds.ts';
import { suggest } from '../support/suggest.ts';
import { reasonOf, UsageError } from './errors.ts';

export interface Flag<Value> extends Kind<Value> {
  /** Without its dashes. */
  name: string;
  /** Stands for its value in the help. A switch has none. */
  placeholder?: string;
  help: string;
  /** Only a variable, or a file that `…_FILE` names, since anyone can read a command line; never put in a message. */
  secret?: boolean;
  /** Like a secret, but it is a flag too, since it only sometimes holds a password. */
  confidential?: boolean;
  /** May be given many times. Its value is a list, and the lists are joined. */
  repeats?: boolean;
}

export type Flags<Options> = { [Key in keyof Options]?: Flag<NonNullable<Options[Key]>> };

function variableOf({ name }: Flag<unknown>): string {
  return `GUARDZONE_${name.toUpperCase().replaceAll('-', '_')}`;
}

function entriesOf<Options>(flags: Flags<Options>): [key: string, flag: Flag<unknown>][] {
  return Object.entries(flags as Record<string, Flag<unknown>>);
}

const isGuarded = ({ secret, confidential }: Flag<unknown>): boolean => secret === true || confidential === true;

/** Every variable that `readFlags` looks at. */
export function variablesOf<Options>(flags: Flags<Options>): string[] {
  return entriesOf(flags).flatMap(([, flag]) => [
    variableOf(flag),
    ...(isGuarded(flag) ? [`${variableOf(flag)}_FILE`] : []),
  ]);
}

function findFlag(flags: Flag<unknown>[], name: string): Flag<unknown> {
  const flag = flags.find((one) => one.name === name);
  if (flag?.secret) throw new UsageError(`--${name} would show in "ps". Set ${variableOf(flag)} instead.`);
  if (flag !== undefined) return flag;
  const known = flags.filter((one) => !one.secret).map((one) => `--${one.name}`);
  throw new UsageError(`There is no flag ${quote(`--${name}`)}.${suggest(`--${name}`, known)}`);
}

/** A word with one dash is no flag, so a script can be given "-5" or "-v". Nor is anything after "--". */
function splitArguments(flags: Flag<unknown>[], args: string[]): { texts: Map<string, string[]>; words: string[] } {
  const texts = new Map<string, string[]>();
  const words: string[] = [];
  const rest = [...args];
  for (let arg = rest.shift(); arg !== undefined && arg !== '--'; arg = rest.shift()) {
    const [, name, attached] = /^--([^=]*)(?:=(.*))?$/s.exec(arg) ?? [];
    if (name === undefined) {
      words.push(arg);
      continue;
    }
    const { placeholder } = findFlag(flags, name);
    const given =
      attached ?? (placeholder === undefined ? 'true' : rest[0]?.startsWith('--') ? undefined : rest.shift());
    if (given === undefined) throw new UsageError(`--${name} needs a value: --${name} ${placeholder}.`);
    texts.set(name, [...(texts.get(name) ?? []), given]);
  }
  return { texts, words: [...words, ...rest] };
}

/** An empty variable counts as not set, unless it is a secret: that would open the service. */
function readVariable(flag: Flag<unknown>, env: NodeJS.ProcessEnv): [source: string, text: string] | null {
  const name = variableOf(flag);
  const [given, file] = [env[name], isGuarded(flag) ? env[`${name}_FILE`] : undefined];
  if (file === undefined) return given === undefined || (given === '' && !flag.secret) ? null : [name, given];
  if (given !== undefined) throw new UsageError(`Set ${name} or ${name}_FILE, not both.`);
  try {
    return [`What ${name}_FILE holds`, readFileSync(file, 'utf8').trim()];
  } catch (error) {
    throw new UsageError(`Cannot read ${name}_FILE, ${quote(file)}: ${reasonOf(error)}.`);
  }
}

function parse(flag: Flag<unknown>, source: string, given: string): unknown {
  const value = flag.parse(given);
  if (value !== null) return value;
  throw new UsageError(`${source} must be ${flag.expected}${isGuarded(flag) ? '' : `; it is ${quote(given)}`}.`);
}

/** The options that were given, and the words that are not flags. */
export function readCommandLine<Options>(
  flags: Flags<Options>,
  args: string[],
  env: NodeJS.ProcessEnv,
): { options: Partial<Options>; words: string[] } {
  const entries = entriesOf(flags);
  const { texts, words } = splitArguments(
    entries.map(([, flag]) => flag),
    args,
  );
  const options: Record<string, unknown> = {};
  for (const [key, flag] of entries) {
    const values = texts.get(flag.name)?.map((given) => parse(flag, `--${flag.name}`, given));
    const variable = values === undefined ? readVariable(flag, env) : null;
    if (values !== undefined) options[key] = flag.repeats ? values.flat() : values.at(-1);
    else if (variable !== null) options[key] = parse(flag, ...variable);
  }
  return { options: options as Partial<Options>, words };
}

/** For a command that takes nothing but flags. */
export function readFlags<Options>(flags: Flags<Options>, args: string[], env: NodeJS.ProcessEnv): Partial<Options> {
  const { options, words } = readCommandLine(flags, args, env);
  if (words[0] !== undefined) throw new UsageError(`${quote(words[0])} is neither a flag nor the value of one.`);
  return options;
}

export function describeFlags<Options>(flags: Flags<Options>): string {
  const line = ([, flag]: [string, Flag<unknown>]): string => {
    const usage = flag.secret ? variableOf(flag) : `--${flag.name} ${flag.placeholder ?? ''}`;
    return `  ${usage.padEnd(26)}${flag.help}\n`;
  };
  return entriesOf(flags).map(line).join('');
}
