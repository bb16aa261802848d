// Meters a module: every turn of a loop costs a step, as does every 64 bytes of a bulk copy or fill, and when the fuel is
// gone the module calls the host. Hooks could not do this: they do not fire in pattern matching or bignum arithmetic.
// It also tells the host how deep the C stack goes, so that a restore clears just that and an overflow is caught.
import {
  DEEPER_IMPORT,
  FUEL_EXPORT,
  METER_MODULE,
  STACK_MARK_EXPORT,
  STACK_POINTER_EXPORT,
  TICK_IMPORT,
} from '../../../sandboxes/wasm/abi.ts';
import { type Func, type Listing, UNLIKELY } from './listing.ts';

const SCRATCH = '$meter_scratch';

/** Instructions that spend the steps that `amount` pushes. They leave the operand stack as they found it. */
export function spend(...amount: string[]): string[] {
  return [
    'global.get $meter_fuel',
    ...amount,
    'i32.sub',
    'global.set $meter_fuel',
    'global.get $meter_fuel',
    'i32.const 0',
    'i32.lt_s',
    UNLIKELY,
    'if',
    'call $meter_tick',
    'global.set $meter_fuel',
    'end',
  ];
}

const STEP = spend('i32.const 1');
const BULK = [`local.tee ${SCRATCH}`, ...spend(`local.get ${SCRATCH}`, 'i32.const 6', 'i32.shr_u')];
const WATCH_STACK = [
  `local.tee ${SCRATCH}`,
  `local.get ${SCRATCH}`,
  'global.get $meter_stack_mark',
  'i32.lt_s',
  UNLIKELY,
  'if',
  `local.get ${SCRATCH}`,
  'call $meter_deeper',
  'global.set $meter_stack_mark',
  'end',
];

/** Most searches end in their first round, so it is the jump back that costs a step, where that is a plain branch. */
function meterLoops(func: Func, isExempt: (func: Func, index: number) => boolean): string[] {
  const switchTargets = new Set(func.body.flatMap((line) => (line.startsWith('br_table ') ? line.split(' ') : [])));
  // Binaryen gives each label of a function a name of its own.
  const metered = new Set<string>();
  return func.body.flatMap((line, index) => {
    const [instruction, label = ''] = line.split(' ', 2);
    if (instruction === 'loop' && !isExempt(func, index)) {
      if (switchTargets.has(label)) return [line, ...STEP];
      metered.add(label);
    }
    if (instruction === 'br' && metered.has(label)) return [...STEP, line];
    if (instruction === 'br_if' && metered.has(label)) return ['if', ...STEP, `br ${label}`, 'end'];
    return line;
  });
}

/** `isExempt` names loops that the caller meters in some cheaper way, or knows to be short. */
export function meter(listing: Listing, isExempt: (func: Func, index: number) => boolean = () => false): void {
  // Clang makes the stack pointer the first mutable global.
  const stackPointer = listing.field(/^\(global (\S+) \(mut i32\)/);
  for (const func of listing.functions) {
    func.locals.push(`(local ${SCRATCH} i32)`);
    func.body = meterLoops(func, isExempt).flatMap((line, index, body) => {
      if (line === `global.set ${stackPointer}`) return [...WATCH_STACK, line];
      // Only the host may grow the memory, since only it knows the job's bound.
      if (line.startsWith('memory.grow')) return ['drop', 'i32.const -1'];
      const isBulk = line.startsWith('memory.copy') || line.startsWith('memory.fill');
      return isBulk && !/^i32\.const \d{1,3}$/.test(body[index - 1] ?? '') ? [...BULK, line] : line;
    });
  }
  listing.fields.push(
    `(import "${METER_MODULE}" "${TICK_IMPORT}" (func $meter_tick (result i32)))`,
    `(import "${METER_MODULE}" "${DEEPER_IMPORT}" (func $meter_deeper (param i32) (result i32)))`,
    '(global $meter_fuel (mut i32) (i32.const 0))',
    '(global $meter_stack_mark (mut i32) (i32.const 0))',
    `(export "${FUEL_EXPORT}" (global $meter_fuel))`,
    `(export "${STACK_MARK_EXPORT}" (global $meter_stack_mark))`,
    `(export "${STACK_POINTER_EXPORT}" (global ${stackPointer}))`,
  );
}
