-- Float arithmetic on fields.
local bodies = {}
for i = 1, 5 do bodies[i] = { x = i, y = i / 2, vx = i / 10, vy = 0, mass = i * 1.5 } end
for _ = 1, 100000 do
  for i = 1, 5 do
    local a = bodies[i]
    for j = i + 1, 5 do
      local b = bodies[j]
      local dx, dy = a.x - b.x, a.y - b.y
      local pull = 0.01 / (math.sqrt(dx * dx + dy * dy) + 1)
      a.vx, a.vy = a.vx - dx * b.mass * pull, a.vy - dy * b.mass * pull
      b.vx, b.vy = b.vx + dx * a.mass * pull, b.vy + dy * a.mass * pull
    end
  end
  for _, body in ipairs(bodies) do body.x, body.y = body.x + body.vx / 100, body.y + body.vy / 100 end
end
return math.floor(bodies[1].x)
