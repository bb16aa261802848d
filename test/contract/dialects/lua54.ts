import type { Dialect } from '../dialect.ts';

const memory: Dialect['memory'] = (command, ...args) =>
  `memory.${command}(${args.map((arg) => (command === 'tag' ? JSON.stringify(arg) : arg)).join(', ')})`;

export const dialect: Dialect = {
  id: 'lua5.4',
  file: 'main.lua',
  cases: 'lua',
  exceptions: {},
  result: (value) => value,

  read: (variable) => variable,
  assign: (variable, expression) => `${variable} = ${expression}`,
  print: (expression) => `print(${expression})`,
  memory,
  memoryValue: memory,
  attempt: (statement) => `pcall(function() ${statement} end)`,
  repeat: (count, statement) => `for _ = 1, ${count} do ${statement} end`,
  bytes: (count) => `("x"):rep(${count})`,
  call: (name) => `${name}()`,
  exit: (code) => `os.exit(${code})`,
  fail: (message) => `error("${message}")`,
  spin: 'while true do end',
  random: 'math.random()',
  loadHelper: 'require("helper")',
  give: (expression) => `return ${expression}`,
  getenv: (name) => `os.getenv("${name}")`,
  writeFile: (path, text) => `io.open("${path}", "w"):write("${text}"):close()`,
  readFile: (path) => `io.open("${path}"):read("a")`,
  open: (path, mode) => `file = io.open("${path}", "${mode}")`,
  readLine: 'file:read("l")',
  writeLine: (text) => `file:write("${text}\\n")`,
  changeFolder: (path) => `require("lfs").chdir("${path}")`,
  now: 'os.time()',

  scripts: {
    hoard: `local kept = {}
      while true do
        kept[#kept + 1] = {#kept}
      end`,
    busy: `local rows, sum = {}, 0
      for i = 1, 1000 do sum = sum + i end
      for i = 1, 40 do rows[i] = {name = "row" .. i, get = function() return i end} end
      local text = table.concat({("ab"):rep(600), "c"}):gsub("a", "%0%0")
      local next = coroutine.wrap(function() for i = 1, 3 do coroutine.yield(i) end end)
      assert(not pcall(error, {}) and next() == 1 and load("return 7")() == 7)
      print(#text, #json.decode(json.encode({1, "two", {3}})))
      return sum`,
    nested: `local function inner()
        kept = ("x"):rep(50000)
      end
      local function outer()
        inner()
      end
      outer()`,
    coroutine: `local resume = coroutine.wrap(function()
        kept = ("x"):rep(50000)
        coroutine.yield()
      end)
      resume()`,
    echo: `print(arg[1])
      print(io.read("a"))
      return input.n * 2`,
    vandal: `left = "behind"
      getmetatable("").__index = {len = function() return -1 end}
      package.loaded.planted, json.encode, table.insert = true, nil, nil
      math.randomseed(7)
      io.read(1)
      io.output(io.stderr)
      collectgarbage("stop")
      setmetatable(_G, {__index = function() return "planted" end})`,
    witness: `print(left, ("abc"):len(), package.loaded.planted, type(json.encode), type(table.insert))
      io.write(tostring({}), math.random(1 << 30), io.read("a"), tostring(collectgarbage("isrunning")))`,
    recurse: 'local function down() return 1 + down() end return down()',
    malformed: 'local a = 1\nlocal b = = 2',
    library: `kept = {}
      function grow()
        kept[#kept + 1] = ("x"):rep(50000)
      end
      function fail()
        error("failed")
      end`,
    clocks: `local system = require("system.core")
      local function look() return {os.time(), os.clock(), os.date(), system.gettime(), system.monotime()} end
      before = look()
      system.sleep(0.003)
      while os.clock() < 0.004 do end
      io.open("new", "w"):close()
      after = {look(), require("lfs").attributes("new"), math.random()}`,
  },
};
