-- `system.core` of LuaSystem 0.2. Its functions are in system.ts.
local host = ...

return { _VERSION = "LuaSystem 0.2.1", gettime = host.gettime, monotime = host.monotime, sleep = host.sleep }
