// Lua raises errors and yields with longjmp, which Emscripten makes a JavaScript exception at 4 µs each. Here longjmp
// sets a flag and returns, and every call that may have reached it is followed by "if the flag is set, return".
import { ADDRESS } from '../../sandboxes/lua54/abi.ts';
import { callersOf } from '../toolchain/wasm/edit.ts';
import { type Func, type Listing, UNLIKELY } from '../toolchain/wasm/listing.ts';
import { FIRST_LIBC_FUNCTION } from './symbols.ts';

/** Of C functions, of continuations and readers, and of hooks. Allocators, writers and `warn` never raise. */
const RAISING_INDIRECT_CALLS = new Set([0, 2, 4].map((type) => `call_indirect $0 (type $${type})`));

/** Says whether an instruction is a call that may raise. The same calls are all that may move the Lua stack. */
export type MayRaise = (line: string) => boolean;

export function findRaisingCalls(listing: Listing): MayRaise {
  // The C library's indirect calls are its own streams'.
  const inLua = new Set(listing.functions.slice(0, FIRST_LIBC_FUNCTION));
  const callsOut = (func: Func): boolean =>
    inLua.has(func) && func.body.some((line) => RAISING_INDIRECT_CALLS.has(line));
  const raising = callersOf(listing, (func) => func.name === '$longjmp' || callsOut(func));
  return (line) => RAISING_INDIRECT_CALLS.has(line) || (line.startsWith('call $') && raising.has(line.slice(5)));
}

export function unwindByFlag(listing: Listing, mayRaise: MayRaise): void {
  for (const func of listing.functions.slice(0, FIRST_LIBC_FUNCTION)) {
    const result = /\(result (\w+)\)/.exec(func.header)?.[1];
    const leave = result === undefined ? ['return'] : [`${result}.const 0`, 'return'];
    const check = [`i32.const ${ADDRESS.unwinding}`, 'i32.load', UNLIKELY, 'if', ...leave, 'end'];
    func.body = func.body.flatMap((line, index, body) => {
      if (!mayRaise(line)) return line;
      // The compiler knew that this call does not return.
      return [line, ...(body[index + 1] === 'unreachable' ? leave : check)];
    });
  }
}
