import type { Dialect } from '../dialect.ts';
import { dialect as lua54 } from './lua54.ts';

/** 5.1 keeps one copy of equal strings however long, so each long one repeats ten digits of its own. */
const bytes = (count: number): string =>
  count < 1000 ? lua54.bytes(count) : `("%010d"):format(memory.info().totalMallocs):rep(${count / 10})`;

export const dialect: Dialect = {
  ...lua54,
  id: 'lua5.1',
  caseSources: {
    'a finalizer is timed': 'getmetatable(newproxy(true)).__gc = function() repeat until false end\ncollectgarbage()',
    'pcall cannot swallow the memory limit': 'pcall(string.rep, "m", 2^28)\nreturn "fine"',
    'a count past 32 bits does not wrap': 'return #("q"):rep(2^32 + 3)',
    'binary chunks are refused': `local f, why = loadstring(string.dump(function() end))
      return why:find("attempt to load a binary chunk") ~= nil`,
    'no way to the host': `local function denied(f, ...) local ok, got = pcall(f, ...) return not (ok and got) end
      return denied(io.open, "/etc/passwd"), denied(io.popen, "ls"), os.execute("true") ~= 0,
        denied(os.getenv, "PATH"), denied(dofile, "/etc/passwd")`,
    'stdin is exact': 'return #io.read("*a")',
    'bytes on standard input': 'print(io.read("*a"):byte(1, -1))',
    'a data file is read as it was saved': 'print(assert(io.open("data/t.bin", "rb")):read("*a"):byte(1, -1))',
    'a scratch file': `local name = os.tmpname()
      local f = assert(io.open(name, "w+"))
      f:write("one\\n", 2, "\\n") f:seek("set", 4) print(f:read("*n")) f:close()
      for line in io.lines(name) do print(line) end
      print(os.remove(name), (io.open(name)))`,
  },
  exceptions: {
    '64-bit integers come back exactly': 'every number is a double',
    'the 5.3 compatibility of a stock build': 'a whole number has no fraction',
    'a call over several lines has the line of its parenthesis': 'Lua 5.1 calls that ambiguous syntax',
  },

  bytes,
  writeFile: (path, text) => `do local f = io.open("${path}", "w") f:write("${text}") f:close() end`,
  readFile: (path) => `io.open("${path}"):read("*a")`,
  readLine: 'file:read("*l")',

  scripts: {
    ...lua54.scripts,
    busy: lua54.scripts.busy.replace('load(', 'loadstring('),
    library: lua54.scripts.library.replace(lua54.bytes(50_000), bytes(50_000)),
    echo: lua54.scripts.echo.replace('"a"', '"*a"'),
    vandal: `${lua54.scripts.vandal}
      collectgarbage("setpause", 999)
      setfenv(0, {})`,
    witness: `print(left, ("abc"):len(), package.loaded.planted, type(json.encode), type(table.insert))
      io.write(tostring({}), math.random(2^30), io.read("*a"), collectgarbage("setpause"), tostring(getfenv(0) == _G))`,
  },
};
