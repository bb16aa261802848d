// V8 leaves WebAssembly for every `memory.copy` and `memory.fill`, which costs more than a short one's own work. And
// a long copy to fresh pages can outlast a deadline, so it goes in slices, between which the meter can stop the job.
import type { Listing } from './listing.ts';

/** Instructions, from text that separates them with semicolons. */
const code = (text: string): string[] => text.split(';').flatMap((part) => part.trim() || []);

/** From `bytes` to twice as many are two words that may overlap. Both are read first, so the ranges may overlap too. */
function twoWords(bytes: number, load: string, store: string): string {
  const last = (pointer: string): string => `local.get ${pointer}; local.get $n; i32.add; i32.const ${bytes}; i32.sub`;
  return `local.get $n; i32.const ${bytes}; i32.ge_u; if;
    local.get $to; local.get $from; ${load}; ${last('$to')}; ${last('$from')}; ${load}; ${store}; ${store}; return; end`;
}

const SLICE_BYTES = 2 ** 18;
const advance = (local: string, by: number): string =>
  `local.get ${local}; i32.const ${by}; i32.add; local.set ${local}`;

/** Forwards, unless the target starts inside the source. It leaves the last slice. */
const SLICES = `loop $slices;
  local.get $n; i32.const ${SLICE_BYTES}; i32.gt_u; local.get $to; local.get $from; i32.sub; local.get $n; i32.ge_u; i32.and; if;
    local.get $to; local.get $from; i32.const ${SLICE_BYTES}; memory.copy;
    ${advance('$to', SLICE_BYTES)}; ${advance('$from', SLICE_BYTES)}; ${advance('$n', -SLICE_BYTES)}; br $slices;
  end; end`;

const COPY = code(`
  local.get $n; i32.const 32; i32.gt_u; if; ${SLICES}; local.get $to; local.get $from; local.get $n; memory.copy; return; end;
  ${twoWords(16, 'v128.load', 'v128.store')}; ${twoWords(8, 'i64.load', 'i64.store')};
  ${twoWords(4, 'i32.load', 'i32.store')}; ${twoWords(2, 'i32.load16_u', 'i32.store16')};
  ${twoWords(1, 'i32.load8_u', 'i32.store8')}`);

/** As `twoWords`, for a word that `word` pushes. */
function twoStores(bytes: number, word: string, store: string): string {
  return `local.get $n; i32.const ${bytes}; i32.ge_u; if; local.get $to; ${word}; ${store};
    local.get $to; local.get $n; i32.add; i32.const ${bytes}; i32.sub; ${word}; ${store}; return; end`;
}

const VECTOR = 'local.get $byte; i8x16.splat';
const FILL = code(`
  local.get $n; i32.const 32; i32.gt_u; if; local.get $to; local.get $byte; local.get $n; memory.fill; return; end;
  ${twoStores(16, VECTOR, 'v128.store')}; ${twoStores(8, VECTOR, 'v128.store64_lane 0')};
  ${twoStores(4, VECTOR, 'v128.store32_lane 0')}; ${twoStores(2, VECTOR, 'v128.store16_lane 0')};
  ${twoStores(1, 'local.get $byte', 'i32.store8')}`);

function replaceWithCall(listing: Listing, instruction: string, name: string, source: string, body: string[]): void {
  for (const func of listing.functions) {
    func.body = func.body.map((line) => (line === instruction ? `call ${name}` : line));
  }
  listing.add([`(func ${name} (param $to i32) (param ${source} i32) (param $n i32)`, ...body, ')'].join('\n'));
}

/** Do this before `meter`, which charges for the long ones. */
export function shortenCopies(listing: Listing): void {
  replaceWithCall(listing, 'memory.copy', '$copy_bytes', '$from', COPY);
  replaceWithCall(listing, 'memory.fill', '$fill_bytes', '$byte', FILL);
}
