-- Fills a buffer and drops it, until its time is up.
-- Watch the chart and the output, find the holders,
-- switch the trace on and off, or cancel the job.
local buffer = {}

while true do
  buffer[#buffer + 1] = string.rep("x", 20000) .. #buffer
  if #buffer % 50 == 0 then print(#buffer .. " strings in the buffer") end
  if #buffer == 250 then
    buffer = {}
    collectgarbage()
  end
  local resume = os.clock() + 0.01
  while os.clock() < resume do end
end
