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
  exit: (code) => `os.exit(${code})`,
  fail: (message) => `error("${message}")`,
  spin: 'while true do end',
  random: 'math.random()',
  loadHelper: 'require("helper")',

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
  },
};
