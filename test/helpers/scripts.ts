// Requests that tests of the service use again and again. They are Lua, but nothing in those tests is about Lua.

export function lua(source: string, more: object = {}): object {
  return { language: 'lua5.4', source, ...more };
}

/** Runs until it is stopped, and allocates nothing after its first line. */
export function spin({ limits, ...more }: { limits?: object; [field: string]: unknown } = {}): object {
  return lua('local kept = string.rep("x", 100000)\nwhile true do end', {
    limits: { timeMs: 60_000, ...limits },
    ...more,
  });
}

/** Runs until it is stopped, and makes garbage on line 2 all the while. */
export function churn(more: object = {}): object {
  return lua('while true do\nlocal garbage = {}\nend', { limits: { timeMs: 60_000 }, ...more });
}
