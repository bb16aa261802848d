-- Fills a buffer and drops it, until its time is up. While it goes on,
-- watch the chart, switch the trace on and off, or cancel the job.
local buffer = {}

while true do
  buffer[#buffer + 1] = string.rep("x", 20000)
  if #buffer == 250 then
    buffer = {}
    collectgarbage()
  end
  local resume = os.clock() + 0.01
  while os.clock() < resume do end
end
