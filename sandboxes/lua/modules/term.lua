-- `term.core` of lua-term. No file of a job's is a terminal.
local term = {}

function term.isatty(file)
  if not io.type(file) then error("bad argument #1 to 'isatty' (FILE* expected, got " .. type(file) .. ")", 2) end
  return false
end

return term
