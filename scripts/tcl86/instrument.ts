// From what the linker wrote to the module that the service runs.
import binaryen from 'binaryen';
import { code } from '../toolchain/wasm/edit.ts';
import { type Func, Listing } from '../toolchain/wasm/listing.ts';
import { meter, spend } from '../toolchain/wasm/meter.ts';
import { shortenCopies } from '../toolchain/wasm/short-copies.ts';

const BYTECODE_ENGINE = '$TEBCresume';
/** Declared in hooks.h, and defined here. */
const SPEND = 'call $GzSpend';

/** From `bytes` to twice as many are two words that may overlap. */
function twoWords(bytes: number, word: string, store: string): string {
  return `local.get $n; i32.const ${bytes}; i32.ge_u; if; local.get $to; ${word}; ${store};
    local.get $to; local.get $n; i32.add; i32.const ${bytes}; i32.sub; ${word}; ${store}; return; end`;
}

/** As with copies, V8 leaves WebAssembly for every `memory.fill`. */
function shortenFills(listing: Listing): void {
  const vector = 'local.get $byte; i8x16.splat';
  const fill = code(`
    local.get $n; i32.const 32; i32.gt_u; if; local.get $to; local.get $byte; local.get $n; memory.fill; return; end;
    ${twoWords(16, vector, 'v128.store')}; ${twoWords(8, vector, 'v128.store64_lane 0')};
    ${twoWords(4, vector, 'v128.store32_lane 0')}; ${twoWords(2, vector, 'v128.store16_lane 0')};
    ${twoWords(1, 'local.get $byte', 'i32.store8')}`);
  for (const func of listing.functions) {
    func.body = func.body.map((line) => (line === 'memory.fill' ? 'call $fill_bytes' : line));
  }
  listing.add(['(func $fill_bytes (param $to i32) (param $byte i32) (param $n i32)', ...fill, ')'].join('\n'));
}

/** The loops around the engine's choice of instruction, which is its largest table, by their indexes in its body. */
function dispatchLoops({ body }: Func): Set<number> {
  const table = body.filter((line) => line.startsWith('br_table ')).sort((a, b) => b.length - a.length)[0];
  const open: number[] = [];
  for (const [index, line] of body.entries()) {
    if (line === table) return new Set(open.filter((at) => body[at]?.startsWith('loop')));
    if (/^(block|loop|if)\b/.test(line)) open.push(index);
    else if (line === 'end') open.pop();
  }
  throw new Error(`${BYTECODE_ENGINE} has no table of instructions`);
}

export function instrument(linked: Uint8Array): Uint8Array {
  // The edits below find their way by the names of functions.
  binaryen.setDebugInfo(true);
  try {
    const listing = new Listing(linked);
    shortenCopies(listing);
    shortenFills(listing);
    // The engine already counts its instructions, and spends them 64 at a time.
    const engine = listing.func(BYTECODE_ENGINE);
    const exempt = dispatchLoops(engine);
    if (!engine.body.includes(SPEND)) throw new Error(`${BYTECODE_ENGINE} spends no steps`);
    meter(listing, (func, index) => func === engine && exempt.has(index));
    engine.locals.push('(local $steps i32)');
    engine.body = engine.body.flatMap((line) =>
      line === SPEND ? ['local.set $steps', ...spend('local.get $steps')] : line,
    );
    return listing.toBinary(['remove-unused-module-elements']);
  } finally {
    binaryen.setDebugInfo(false);
  }
}
