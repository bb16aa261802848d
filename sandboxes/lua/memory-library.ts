// The functions of the `memory` table, with the names of Tcl's `memory` command. Misuse throws `MemoryUsageError`.
import { MAX_TAG_LENGTH } from '../allocator/debug/labels.ts';
import type { MemoryControls } from '../runtime/memory-controls.ts';
import { expectType, type HostFunction, type LuaStack, setField, TYPE, toText } from './stack.ts';

function numberAt(stack: LuaStack, name: string, index: number): number {
  expectType(stack, name, index, TYPE.number);
  return stack.toNumber(index);
}

function toggle(name: 'trace' | 'validate' | 'init'): HostFunction {
  return (stack, { memory }) => {
    // Any string would be true, "off" too.
    expectType(stack, name, 1, TYPE.boolean);
    memory[name](stack.toBoolean(1));
    return 0;
  };
}

/** A function of `count` numbers, with an integer for its result or none. */
function ofNumbers(
  name: string,
  count: number,
  act: (memory: MemoryControls, ...args: number[]) => unknown,
): HostFunction {
  return (stack, { memory }) => {
    const result = act(memory, ...Array.from({ length: count }, (_, index) => numberAt(stack, name, index + 1)));
    if (typeof result !== 'number') return 0;
    stack.pushInteger(result);
    return 1;
  };
}

const active: HostFunction = (stack, { memory }) => {
  const listing = memory.active();
  stack.pushBytes(listing, 0, listing.length);
  return 1;
};

/** `collect` frees all the garbage, before a raw block is refused. */
export function memoryLibrary(rawKind: number, collect: () => void): Readonly<Record<string, HostFunction>> {
  return {
    info(stack, { memory }) {
      const figures = Object.entries(memory.info());
      stack.pushTable();
      for (const [name, value] of figures) setField(stack, name, () => stack.pushInteger(value));
      return 1;
    },
    trace: toggle('trace'),
    validate: toggle('validate'),
    init: toggle('init'),
    trace_on_at_malloc: ofNumbers('trace_on_at_malloc', 1, (memory, serial) => memory.traceOnAtMalloc(serial)),
    break_on_malloc: ofNumbers('break_on_malloc', 1, (memory, serial) => memory.breakOnMalloc(serial)),
    tag(stack, { memory }) {
      stack.setTop(1);
      const isNil = stack.type(1) === TYPE.nil;
      if (!isNil) expectType(stack, 'tag', 1, TYPE.string);
      // Enough bytes to tell that a tag has too many characters.
      memory.tag(isNil ? '' : toText(stack, 1, 4 * (MAX_TAG_LENGTH + 1)));
      return 0;
    },
    active,
    display: active,
    check: ofNumbers('check', 0, (memory) => memory.check()),
    ckalloc(stack, job) {
      const { raw } = job.memory;
      const size = numberAt(stack, 'ckalloc', 1);
      let handle = raw.allocate(size, rawKind);
      if (handle === 0) {
        collect();
        handle = raw.allocate(size, rawKind);
      }
      if (handle === 0) throw job.outOfMemory();
      stack.pushInteger(handle);
      return 1;
    },
    ckfree: ofNumbers('ckfree', 1, (memory, handle) => memory.raw.free(handle)),
    poke: ofNumbers('poke', 3, (memory, handle, offset, byte) => memory.raw.poke(handle, offset, byte)),
    peek: ofNumbers('peek', 2, (memory, handle, offset) => memory.raw.peek(handle, offset)),
  };
}
