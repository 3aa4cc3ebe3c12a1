-- Generators, pipelines and pairs as keys: n generations of the Game of Life on a
-- 64 by 64 torus. Lua compares tables by identity, so a cell's key is the text "x,y".

local function key(cell) return cell[1] .. "," .. cell[2] end

local function neighbours(cell)
  return coroutine.wrap(function()
    for dx = -1, 1 do
      for dy = -1, 1 do
        if dx ~= 0 or dy ~= 0 then coroutine.yield({ (cell[1] + dx + 64) % 64, (cell[2] + dy + 64) % 64 }) end
      end
    end
  end)
end

local function values(of)
  local at, value
  return function()
    at, value = next(of, at)
    return value
  end
end

local function map(source, change)
  return function()
    local item = source()
    if item ~= nil then return change(item) end
  end
end

local function filter(source, keeps)
  return function()
    for item in source do
      if keeps(item) then return item end
    end
  end
end

local function advance(live)
  local counts, cells = {}, {}
  for cell in values(live) do
    for neighbour in neighbours(cell) do
      local at = key(neighbour)
      counts[at], cells[at] = (counts[at] or 0) + 1, neighbour
    end
  end
  local survivors = {}
  for at, count in pairs(counts) do
    if count == 3 or count == 2 and live[at] then survivors[at] = cells[at] end
  end
  return survivors
end

local n = tonumber(io.read("*l"))
local live, seed = {}, 42
for i = 0, 4095 do
  seed = seed * 2029 % 1048573
  local cell = { i % 64, math.floor(i / 64) }
  if seed % 3 == 0 then live[key(cell)] = cell end
end

local checksum = 0
for _ = 1, n do
  live = advance(live)
  local indices = map(values(live), function(cell) return cell[1] * 64 + cell[2] end)
  local weight = 0
  for index in filter(indices, function(index) return index % 3 ~= 0 end) do weight = weight + index end
  checksum = (checksum * 31 + weight) % 1000003
end
local count = 0
for _ in values(live) do count = count + 1 end
print("live " .. count)
print("checksum " .. checksum)
