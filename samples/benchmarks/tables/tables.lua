-- Two-dimensional tables: a product of n by n matrices of floats, and the edit
-- distance between two strings of 8n letters.

local seed = 42

local function next_random(bound)
  seed = seed * 2029 % 1048573
  return seed % bound
end

local function make_matrix(n)
  local rows = {}
  for i = 1, n do
    local row = {}
    for j = 1, n do row[j] = next_random(100) * 0.25 end
    rows[i] = row
  end
  return rows
end

local function multiply(a, b)
  local n, product = #a, {}
  for i = 1, n do
    product[i] = {}
    for j = 1, n do
      local sum = 0
      for k = 1, n do sum = sum + a[i][k] * b[k][j] end
      product[i][j] = sum
    end
  end
  return product
end

local function make_text(length)
  local letters = {}
  for i = 1, length do
    local k = next_random(4) + 1
    letters[i] = ("acgt"):sub(k, k)
  end
  return table.concat(letters)
end

local function edit_distance(a, b)
  local rows = {}
  for i = 0, #a do rows[i] = { [0] = i } end
  for j = 0, #b do rows[0][j] = j end

  for i = 1, #a do
    for j = 1, #b do
      local cost = a:byte(i) == b:byte(j) and 0 or 1
      rows[i][j] = math.min(rows[i - 1][j] + 1, rows[i][j - 1] + 1, rows[i - 1][j - 1] + cost)
    end
  end
  return rows[#a][#b]
end

local n = tonumber(io.read("*l"))
local product, trace = multiply(make_matrix(n), make_matrix(n)), 0
for i = 1, n do trace = trace + product[i][i] end
print("trace " .. math.floor(trace))
print("distance " .. edit_distance(make_text(8 * n), make_text(8 * n)))
