// Gives the module its new edges: the imports and functions of `runtime.wat`, host functions, and fewer exports.
import { EXPORTED_FUNCTIONS, MAX_HOST_FUNCTIONS, TABLE } from '../../sandboxes/lua54/abi.ts';
import type { Listing } from '../toolchain/wasm/listing.ts';

function removeWhere<Item>(items: Item[], isUnwanted: (item: Item) => boolean): Item[] {
  const removed = items.filter(isUnwanted);
  items.splice(0, items.length, ...items.filter((item) => !isUnwanted(item)));
  return removed;
}

export function link(listing: Listing, runtime: string): void {
  const defined = new Set(runtime.match(/(?<=\(func )\$\w+/g));
  removeWhere(listing.functions, ({ name }) => defined.has(name));
  // Any other import of Emscripten's (processes, files, the environment) becomes a trap, which no script can reach.
  for (const field of removeWhere(listing.fields, (field) => /^\(import "(env|wasi)/.test(field))) {
    const header = field.slice(field.indexOf('(func '), -2);
    if (!defined.has(header.split(' ')[1] ?? '')) listing.add(`${header}\nunreachable\n)`);
  }
  listing.add(runtime);

  const slots = Array.from({ length: MAX_HOST_FUNCTIONS }, (_, slot) => `$host_function_${slot}`);
  for (const [slot, name] of slots.entries()) {
    listing.add(`(func ${name} (param $L i32) (result i32)\n(call $host_call (local.get $L) (i32.const ${slot}))\n)`);
  }
  const size = TABLE.firstHostFunction + MAX_HOST_FUNCTIONS;
  const kept = new Set<string>(['memory', 'collect', ...EXPORTED_FUNCTIONS]);
  removeWhere(listing.fields, (field) => {
    const exported = /^\(export "(\w+)"/.exec(field)?.[1];
    return field.startsWith('(table ') || (exported !== undefined && !kept.has(exported));
  });
  listing.fields.push(
    `(table $0 ${size} ${size} funcref)`,
    `(elem $host (i32.const ${TABLE.readSource}) $host_read_source ${slots.join(' ')})`,
  );
}
