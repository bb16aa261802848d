// Edits to `luaV_execute`. Its locals: $0 the thread, $7 the frame, $6 the frame's base, $3 the address of the next
// instruction, $1 the instruction.
import { CLOSURE, FRAME, PROTOTYPE } from '../../sandboxes/lua54/structs.ts';
import { code, edit } from '../toolchain/wasm/edit.ts';
import { type Func, UNLIKELY } from '../toolchain/wasm/listing.ts';
import { spend } from '../toolchain/wasm/meter.ts';
import type { MayRaise } from './unwinding.ts';

const SAVE_PC = `local.get $7; local.get $3; i32.store offset=${FRAME.savedPc}`;
const SAVE_TOP = 'local.get $0; local.get $7; i32.load offset=4; i32.store offset=12';
const LOAD_BASE = 'local.get $7; i32.load; i32.const 16; i32.add; local.set $6';
const READ_TRAP = 'local.get $7; i32.load offset=20';

/** The loops that begin a call, resume a caller and fetch an instruction. `meterJumpsAndCalls` covers them. */
export const DISPATCH_LOOPS: ReadonlySet<string> = new Set(['loop $label7', 'loop $label14', 'loop $label']);

/** The line of an allocation or an error comes from the saved program counter, which these left stale. */
export function keepLinesExact(execute: Func): void {
  edit(execute, 'call $luaH_new', `${SAVE_PC}; ...`);
  edit(execute, 'call $luaH_realasize', 'local.get $7; local.get $1; i32.store offset=16; ...');
  // The messages for a remainder and a division by zero.
  for (const message of [8806, 3110]) {
    edit(execute, `local.get $0; i32.const ${message}`, `${SAVE_PC}; ${SAVE_TOP}; ...`, 2);
  }
}

/**
 * Every instruction tested a "trap" flag, set by hooks and when the stack has moved. Scripts get no hooks, so the base
 * is reloaded after each call that may move the stack, and the tests go.
 */
export function removeTraps(execute: Func, mayRaise: MayRaise): void {
  for (const [pc, trap, count] of [
    ['$3', '$2', 31],
    ['$3', '$4', 17],
    ['$1', '$2', 16],
    ['$1', '$4', 12],
  ] as const) {
    const test = `if; local.get $0; local.get ${pc}; call $luaG_traceexec; local.set ${trap}; ${LOAD_BASE}; end`;
    edit(execute, test, 'drop', count);
  }
  edit(execute, 'local.get $3; i32.eqz; br_if $block', 'br $block');
  edit(execute, 'local.get $0; i32.load offset=112', 'i32.const 0', 3);
  // OP_RETURN finds its results again if the stack has moved.
  edit(execute, `${READ_TRAP}; i32.eqz; br_if $block367`, '');
  edit(execute, READ_TRAP, 'i32.const 0', 46);
  execute.body = execute.body.flatMap((line, index, body) =>
    mayRaise(line) && body[index + 1] !== 'unreachable' ? [line, ...code(LOAD_BASE)] : line,
  );
}

/** The switch read its index from a table of labels, where the opcode will do. */
export function switchOnOpcode(execute: Func): void {
  edit(execute, 'i32.const 2; i32.shl; i32.const 11936; i32.add; i32.load; i32.const 2; i32.sub', '');
  const at = execute.body.findIndex((line) => line.startsWith('br_table $block2 '));
  const labels = (execute.body[at] ?? '').split(' ').slice(1);
  // Opcode 0 was the default, and the labels of OP_SHL and OP_SHR are in the other order.
  const first = labels.pop() as string;
  labels.unshift(first);
  labels.splice(44, 2, labels[45] as string, labels[44] as string);
  execute.body[at] = `br_table ${labels.join(' ')} ${first}`;
}

/**
 * Straight code ends by itself, so only calls and backward jumps are metered: a step each, and one more for every 64
 * instructions of the function or the loop.
 */
export function meterJumpsAndCalls(execute: Func): void {
  execute.locals.push('(local $target i32)');
  const perLoop = spend(
    ...code('local.get $3; local.get $target; i32.sub; i32.const 8; i32.shr_u; i32.const 1; i32.add'),
  );
  // Only a tick needs to know the line.
  perLoop.splice(perLoop.indexOf(UNLIKELY) + 2, 0, ...code(SAVE_PC));
  const ifBackward = [
    ...code('...; local.tee $target; local.get $3; i32.le_u; if'),
    ...perLoop,
    'end',
    'local.get $target',
  ];
  edit(execute, 'local.get $3; i32.add; i32.const 67108860; i32.sub', ifBackward);
  edit(execute, 'local.get $3; i32.add; i32.const 67108856; i32.sub', ifBackward, 11);
  // OP_FORLOOP and OP_TFORLOOP
  const backward = ['...', 'local.set $target', ...perLoop, 'local.get $target'];
  edit(execute, 'i32.const 524284; i32.and; i32.sub', backward, 2);

  const prototype = `local.get $1; i32.load; i32.load; i32.load offset=${CLOSURE.prototype}`;
  const steps = `${prototype}; i32.load offset=${PROTOTYPE.codeLength}; i32.const 6; i32.shr_u; i32.const 1; i32.add`;
  edit(execute, 'loop $label7', ['...', ...spend(...code(steps))]);
}
