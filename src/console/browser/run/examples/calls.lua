-- Asks whoever sent the job for prices, and here that is
-- you. Answer each call with a number, or with an error
-- for the script to catch.
local total = 0

for _, item in ipairs({ "tea", "scones" }) do
  local ok, answer = pcall(host.price, item)
  if ok then
    print(item .. " costs " .. answer)
    total = total + answer
  else
    print("no price for " .. item .. ": " .. answer)
  end
end

return total
