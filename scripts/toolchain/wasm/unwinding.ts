// Stands in for `longjmp`. An exception costs V8 about 4 µs, which Lua would pay for every error and yield. So the C sets
// a flag and calls `GzUnwind`, and every call that may have reached that is followed by "if the flag is set, return".
import { type Func, type Listing, UNLIKELY } from './listing.ts';

/** The C declares it as an import that does not return. */
const UNWIND = 'call $GzUnwind';

export interface Unwinding {
  /** An exported variable, which is not 0 while the stack unwinds. */
  flag: string;
  /** The function that clears it. It must have a frame on the C stack, since early returns leave theirs behind. */
  catcher: string;
}

const isIndirect = (line: string): boolean => line.startsWith('call_indirect');

/** The calls of every function that may reach `GzUnwind`, or that calls through a pointer. */
function unwindingCalls({ functions }: Listing): Set<string> {
  const callers = functions.map(({ name, body }) => ({ call: `call ${name}`, lines: new Set(body) }));
  const calls = new Set([
    UNWIND,
    ...callers.filter(({ lines }) => [...lines].some(isIndirect)).map(({ call }) => call),
  ]);
  // A set's iterator also visits what is added on the way.
  for (const known of calls) for (const { call, lines } of callers) if (lines.has(known)) calls.add(call);
  return calls;
}

function earlyReturn({ header }: Func): string[] {
  const result = /\(result (\w+)\)/.exec(header)?.[1];
  return result === undefined ? ['return'] : [`${result}.const 0`, 'return'];
}

export function unwindByFlag(listing: Listing, { flag, catcher }: Unwinding): void {
  const global = listing.field(new RegExp(`^\\(export "${flag}" \\(global (\\S+)\\)\\)`));
  const address = listing.field(
    new RegExp(`^\\(global ${global.replaceAll('$', '\\$')} i32 \\((i32\\.const \\d+)\\)\\)`),
  );
  const calls = unwindingCalls(listing);
  const catching = listing.func(`$${catcher}`);
  for (const func of listing.functions) {
    if (func === catching) continue;
    const leave = earlyReturn(func);
    const check = [address, 'i32.load', UNLIKELY, 'if', ...leave, 'end'];
    func.body = func.body.flatMap((line, index, body) => {
      if (line === UNWIND) return leave;
      if (!calls.has(line) && !isIndirect(line)) return line;
      // The compiler knew that this call does not return.
      return [line, ...(body[index + 1] === 'unreachable' ? leave : check)];
    });
  }
}
