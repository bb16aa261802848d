// Scripts that leak until they meet their limit, each with the path of its first holder and the path that leads through.
export const LUA_LEAKS: Record<string, [path: string, through: string | null, source: string]> = {
  'listeners that are never removed': [
    'listeners',
    'listeners[*].request.body',
    `local listeners = {}
    local function subscribe(fn) listeners[#listeners + 1] = fn end
    local function handle(n)
      local request = {id = n}
      request.body = ("x"):rep(500) .. n
      subscribe(function() return request.id end)
    end
    for n = 1, 100000 do handle(n) end`,
  ],
  'a global cache': ['cache', 'cache[*]', 'cache = {} for n = 1, 1e9 do cache["key" .. n] = ("v"):rep(200) .. n end'],
  'a memoized function': [
    'render.memo',
    'render.memo[*]',
    `local function memoize(f)
      local memo = {}
      return function(x) memo[x] = memo[x] or f(x) return memo[x] end
    end
    local render = memoize(function(n) return ("r"):rep(200) .. n end)
    for n = 1, 1e9 do render(n) end`,
  ],
  'a queue that nobody drains, while a method has it as self': [
    'app.jobs',
    'app.jobs[*]',
    `local Queue = {}
    Queue.__index = Queue
    function Queue:push(id) self.last = self.last + 1 self[self.last] = {id = id, tries = 0} end
    local app = {name = "shop", jobs = setmetatable({last = 0}, Queue)}
    for n = 1, 1e9 do app.jobs:push(n) end`,
  ],
  'a linked list': ['head', 'head.next', 'local head for n = 1, 1e9 do head = {next = head, value = n} end'],
  'an LRU cache that never evicts': [
    'lru',
    'lru.map[*].value',
    `local lru = {map = {}}
    for n = 1, 1e9 do
      local node = {value = ("v"):rep(300) .. n, older = lru.newest}
      if lru.newest then lru.newest.newer = node end
      lru.newest, lru.map[n] = node, node
    end`,
  ],
  'a tree with links to parents': [
    'root.children',
    'root.children[*].children[*]',
    `local root = {children = {}}
    while true do
      local node = root
      while #node.children == 3 do node = node.children[math.random(3)] end
      table.insert(node.children, {parent = node, children = {}, a = 1, b = 2, c = 3})
    end`,
  ],
  'a chain of closures': [
    'handler',
    'handler.previous',
    'local handler = print for n = 1, 1e9 do local previous = handler handler = function() return previous() end end',
  ],
  'a buffer of lines that is never flushed': [
    'out',
    'out[*]',
    'local out = {} for n = 1, 1e9 do out[#out + 1] = ("-"):rep(80) .. n end',
  ],
  'a string that grows': ['log', null, 'local log = "" while true do log = log .. ("x"):rep(10000) end'],
  'coroutines that never finish': [
    'workers',
    'workers[*].buffer',
    `local workers = {}
    for n = 1, 1e9 do
      workers[n] = coroutine.wrap(function() local buffer = ("b"):rep(5000) .. n coroutine.yield() return buffer end)
      workers[n]()
    end`,
  ],
  "a running generator's local": [
    'ids.seen',
    'ids.seen[*]',
    `local ids = coroutine.wrap(function() local seen = {} for n = 1, 1e9 do seen[n] = {n} coroutine.yield(n) end end)
    while true do ids() end`,
  ],
  'objects as keys': [
    'visited',
    'visited.(keys).page',
    'local visited = {} for n = 1, 1e9 do visited[{page = ("x"):rep(300) .. n}] = true end',
  ],
  'instances that their class counts': [
    'Widget.all',
    'Widget.all[*].pixels',
    `Widget = {all = {}}
    Widget.__index = Widget
    function Widget.new(n) Widget.all[n] = setmetatable({pixels = ("p"):rep(300) .. n}, Widget) end
    for n = 1, 1e9 do Widget.new(n) end`,
  ],
  'defaults behind a metatable': [
    'getmetatable(config).__index',
    'getmetatable(config).__index[*]',
    'local config = setmetatable({}, {__index = {}}) for n = 1, 1e9 do getmetatable(config).__index[n] = {n} end',
  ],
  "a module's private table": [
    'package.loaded["app.log"].info.history',
    'package.loaded["app.log"].info.history[*]',
    `package.preload["app.log"] = function()
      local history = {}
      return {info = function(text) history[#history + 1] = text end}
    end
    for n = 1, 1e9 do require("app.log").info(("m"):rep(100) .. n) end`,
  ],
  'accidental globals': ['_G[*]', null, 'for n = 1, 1e9 do _G["row" .. n] = ("x"):rep(500) .. n end'],
  'recursion with a large local': [
    'page',
    null,
    'local function walk(n) local page = ("x"):rep(500) .. n return walk(n + 1) .. page end walk(1)',
  ],
  'recursion alone': ['(stack)', null, 'local function down(n) return 1 + down(n + 1) end down(1)'],
  'an upvalue of a main function that was tail called': [
    'results',
    'results[*]',
    'local results = {} local function main() for n = 1, 1e9 do results[n] = {n} end end return main()',
  ],
  'data beside objects that are kept, in a table with weak keys': [
    'objects',
    'private[objects[*]].data',
    `local private, objects = setmetatable({}, {__mode = "k"}), {}
    for n = 1, 1e9 do objects[n] = {} private[objects[n]] = {data = ("x"):rep(500) .. n} end`,
  ],
  'objects that a weak table knows of, and a list keeps': [
    'kept',
    'kept[*].data',
    `local known, kept = setmetatable({}, {__mode = "v"}), {}
    for n = 1, 1e9 do kept[n] = {data = ("x"):rep(500) .. n} known[n] = kept[n] end`,
  ],
  'code that is compiled again and again': [
    'rules',
    'rules[*].(code)',
    'local rules = {} for n = 1, 1e9 do rules[n] = load("return x + " .. n) end',
  ],
  'files that are never closed': [
    'handles',
    'handles[*]',
    'local handles = {} for n = 1, 1e9 do handles[n] = io.open("main.lua") end',
  ],
  'a log file': [
    '/job/app.log',
    null,
    'local log = io.open("app.log", "w") while true do log:write(("x"):rep(999)) end',
  ],
  'temporary files': [
    '/tmp/*',
    null,
    'for n = 1, 1e9 do local file = io.open("/tmp/" .. n, "w") file:write(("x"):rep(3000)) file:close() end',
  ],
};
