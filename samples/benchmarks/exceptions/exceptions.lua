-- error and pcall with dynamic objects: n orders are checked and priced, and about a
-- third of them are refused from two or three calls down.

local seed = 42

local function next_random(bound)
  seed = seed * 2029 % 1048573
  return seed % bound
end

local function make_order(id)
  local order = { id = id, quantity = next_random(12), price = next_random(500) }
  if next_random(4) == 0 then order.discount = next_random(100) end
  return order
end

local function check_range(value, low, high, code)
  if value < low or value > high then error({ code = code, message = "out of range" }) end
end

local function discount_of(order)
  if order.discount == nil then return 0 end
  check_range(order.discount, 0, 60, 3)
  return order.discount
end

local function price(order)
  check_range(order.quantity, 1, 10, 1)
  check_range(order.price, 50, 500, 2)
  order.total = order.quantity * order.price - discount_of(order)
end

local function charge(order, ledger)
  local ok, failure = pcall(price, order)
  ledger.seen = ledger.seen + 1
  if not ok then error(failure) end
end

local n = tonumber(io.read("*l"))
local ledger = { seen = 0, refused = 0, codes = 0, takings = 0 }
for id = 0, n - 1 do
  local order = make_order(id)
  local ok, failure = pcall(charge, order, ledger)
  if ok then
    ledger.takings = (ledger.takings + order.total) % 1000003
  else
    ledger.refused = ledger.refused + 1
    ledger.codes = ledger.codes + failure.code + #failure.message
  end
end
for _, name in ipairs({ "seen", "refused", "codes", "takings" }) do print(name .. " " .. ledger[name]) end
