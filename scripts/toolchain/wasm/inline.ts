// V8 saves every register around a call, which costs more than a small function's own work.
import type { Func } from './listing.ts';

const VARIABLE = /\((?:param|local) (\S+) (\w+)\)/g;
const NAMES_A_LOCAL_OR_LABEL = /^(local\.|block |loop |br |br_if |br_table )/;

/** Puts the body of `callee` in the place of each call that `caller` makes to it. */
export function inline(caller: Func, callee: Func): void {
  const own = (name: string): string => `${callee.name}.${name.slice(1)}`;
  const variablesIn = (text: string): { name: string; type: string }[] =>
    [...text.matchAll(VARIABLE)].map(([, name = '', type = '']) => ({ name: own(name), type }));
  const parameters = variablesIn(callee.header);
  const locals = variablesIn(callee.locals.join(' '));
  const exit = own('$exit');
  const body = [
    ...parameters.map(({ name }) => `local.set ${name}`).reverse(),
    ...locals.flatMap(({ name, type }) => [`${type}.const 0`, `local.set ${name}`]),
    `block ${exit} ${/\(result \w+\)/.exec(callee.header)?.[0] ?? ''}`,
    ...callee.body.map((line) => {
      if (line === 'return') return `br ${exit}`;
      return NAMES_A_LOCAL_OR_LABEL.test(line) ? line.replace(/\$[\w.$]+/g, own) : line;
    }),
    'end',
  ];
  if (!caller.body.includes(`call ${callee.name}`)) throw new Error(`${caller.name} does not call ${callee.name}`);
  caller.locals.push(...[...parameters, ...locals].map(({ name, type }) => `(local ${name} ${type})`));
  caller.body = caller.body.flatMap((line) => (line === `call ${callee.name}` ? body : line));
}
