// From what the linker wrote to the module that the service runs.
import binaryen from 'binaryen';
import { type Func, Listing } from './listing.ts';
import { meter, spend } from './meter.ts';
import { shortenCopies } from './short-copies.ts';
import { type Unwinding, unwindByFlag } from './unwinding.ts';

/** The C declares it as an import, and it is defined here. */
const SPEND = 'call $GzSpend';

export interface Instruments {
  /** The interpreter's main loops. They call `GzSpend` where they choose, which costs less than a step an instruction. */
  engines: readonly string[];
  /** For C that would use `longjmp`. */
  unwinding?: Unwinding;
}

/** The loops around an engine's choice of instruction, which is its largest table, by their indexes in its body. */
function dispatchLoops({ name, body }: Func): Set<number> {
  if (!body.includes(SPEND)) throw new Error(`${name} spends no steps`);
  const table = body.filter((line) => line.startsWith('br_table ')).sort((a, b) => b.length - a.length)[0];
  const open: number[] = [];
  for (const [index, line] of body.entries()) {
    if (line === table) return new Set(open.filter((at) => body[at]?.startsWith('loop')));
    if (/^(block|loop|if)\b/.test(line)) open.push(index);
    else if (line === 'end') open.pop();
  }
  throw new Error(`${name} has no table of instructions`);
}

export function instrument(linked: Uint8Array, { engines, unwinding }: Instruments): Uint8Array {
  // The passes find their way by the names of functions.
  binaryen.setDebugInfo(true);
  try {
    const listing = new Listing(linked);
    if (unwinding !== undefined) unwindByFlag(listing, unwinding);
    shortenCopies(listing);
    const exempt = new Map(engines.map((name) => listing.func(`$${name}`)).map((func) => [func, dispatchLoops(func)]));
    meter(listing, (func, index) => exempt.get(func)?.has(index) ?? false);
    for (const engine of exempt.keys()) {
      engine.locals.push('(local $steps i32)');
      engine.body = engine.body.flatMap((line) =>
        line === SPEND ? ['local.set $steps', ...spend('local.get $steps')] : line,
      );
    }
    return listing.toBinary(['remove-unused-module-elements']);
  } finally {
    binaryen.setDebugInfo(false);
  }
}
