-- Sorting and wide integer arithmetic: n random numbers are sorted by a quicksort and,
-- by their digit sums, by the library. The generator and the hash make products of up to 52 bits.

local state = 42

local function next_random()
  state = state * 48271 % 2147483647
  return state
end

local function quicksort(items, low, high)
  if low >= high then return end
  local pivot, i, j = items[math.floor((low + high) / 2)], low, high
  while i <= j do
    while items[i] < pivot do i = i + 1 end
    while items[j] > pivot do j = j - 1 end
    if i <= j then
      items[i], items[j] = items[j], items[i]
      i, j = i + 1, j - 1
    end
  end
  quicksort(items, low, j)
  quicksort(items, i, high)
end

local function digit_sum(number)
  local sum = 0
  while number > 0 do
    sum = sum + number % 10
    number = math.floor(number / 10)
  end
  return sum
end

local function hash_all(items)
  local h = 0
  for _, item in ipairs(items) do h = (h * 1000003 + item) % 2147483647 end
  return h
end

local n = tonumber(io.read("*l"))
local numbers, entries = {}, {}
for i = 1, n do numbers[i] = next_random() end
for i = 1, n, 4 do entries[#entries + 1] = { digit_sum(numbers[i]), numbers[i] } end

quicksort(numbers, 1, n)
table.sort(entries, function(a, b)
  if a[1] ~= b[1] then return a[1] < b[1] end
  return a[2] < b[2]
end)

local digits, ranked = 0, {}
for _, number in ipairs(numbers) do digits = digits + digit_sum(number) end
for i, entry in ipairs(entries) do ranked[i] = entry[2] end
print("digits " .. digits)
print("sorted " .. hash_all(numbers))
print("ranked " .. hash_all(ranked))
