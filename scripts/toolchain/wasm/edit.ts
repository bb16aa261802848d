// Edits to a listing that fail loudly when the code is not what they expect.
import type { Func, Listing } from './listing.ts';

/** Instructions, from text that separates them with semicolons. */
export function code(text: string): string[] {
  return text.split(';').flatMap((part) => part.trim() || []);
}

/** Replaces each run of `from`, which must occur exactly `count` times. In `to`, `...` stands for the run itself. */
export function edit(func: Func, from: string, to: string | string[], count = 1): void {
  const run = code(from);
  const replacement = (typeof to === 'string' ? code(to) : to).flatMap((line) => (line === '...' ? run : line));
  const body: string[] = [];
  let found = 0;
  for (let at = 0; at < func.body.length; at++) {
    if (run.every((line, offset) => func.body[at + offset] === line)) {
      body.push(...replacement);
      at += run.length - 1;
      found++;
    } else {
      body.push(func.body[at] as string);
    }
  }
  if (found !== count) throw new Error(`${func.name} has "${from}" ${found} times, where ${count} were expected`);
  func.body = body;
}

/** Renames functions wherever they are named. */
export function rename(listing: Listing, names: ReadonlyMap<string, string>): void {
  const renamed = (name: string): string => names.get(name) ?? name;
  const inField = (field: string): string =>
    field.startsWith('(elem ')
      ? field.replace(/(?<=\).*)\$[\w$]+/g, renamed)
      : field.replace(/(?<=\(func )\$[\w$]+/, renamed);
  for (const [index, field] of listing.fields.entries()) listing.fields[index] = inField(field);
  for (const func of listing.functions) {
    func.name = renamed(func.name);
    func.header = inField(func.header);
    func.body = func.body.map((line) => (line.startsWith('call $') ? `call ${renamed(line.slice(5))}` : line));
  }
}

/** The functions that may reach one for which `isTarget` holds, those included. */
export function callersOf(listing: Listing, isTarget: (func: Func) => boolean): Set<string> {
  const reaching = new Set(listing.functions.filter(isTarget).map(({ name }) => name));
  const calls = listing.functions.map(({ name, body }) => ({
    name,
    callees: new Set(body.filter((line) => line.startsWith('call $')).map((line) => line.slice(5))),
  }));
  // A set's iterator also visits what is added on the way.
  for (const callee of reaching) {
    for (const { name, callees } of calls) if (callees.has(callee)) reaching.add(name);
  }
  return reaching;
}
