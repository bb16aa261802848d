-- Finds the primes up to input.n. The job shows, beside each line,
-- the bytes that it allocated and that were still live at the end.
composite, primes = {}, {}

for n = 2, input.n do
  if not composite[n] then
    primes[#primes + 1] = n
    for multiple = n * 2, input.n, n do
      composite[multiple] = true
    end
  end
end

print(#primes .. " primes up to " .. input.n)
return { count = #primes, largest = primes[#primes] }
