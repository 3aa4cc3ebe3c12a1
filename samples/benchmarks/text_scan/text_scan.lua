-- Text scanning: a lexer reads a made-up program character by character, n times,
-- and its tokens are classified and tallied.

local seed = 42

local function next_random(bound)
  seed = seed * 2029 % 1048573
  return seed % bound
end

local function make_source()
  local pieces = { "if", "else", "while", "return", "total", "x1", "rate_of_pay", '"a string"', "+", "<=", "==", "(", ")", ";" }
  local parts = {}
  for _ = 1, 5000 do
    local k = next_random(17)
    parts[#parts + 1] = k < 14 and pieces[k + 1] or tostring(next_random(100000))
    parts[#parts + 1] = next_random(8) == 0 and "\n" or " "
  end
  return table.concat(parts)
end

local function is_digit(c) return c >= "0" and c <= "9" end
local function is_letter(c) return c >= "a" and c <= "z" or c == "_" end

local keywords = { ["if"] = true, ["else"] = true, ["while"] = true, ["return"] = true }
local function classify(word) return keywords[word] and "keyword" or "name" end

local function tokenize(source)
  local tokens, i = {}, 1
  while i <= #source do
    local c, start = source:sub(i, i), i
    i = i + 1
    if is_digit(c) then
      while is_digit(source:sub(i, i)) do i = i + 1 end
      tokens[#tokens + 1] = { "number", source:sub(start, i - 1) }
    elseif is_letter(c) then
      local word = c
      while is_letter(source:sub(i, i)) or is_digit(source:sub(i, i)) do
        word = word .. source:sub(i, i)
        i = i + 1
      end
      tokens[#tokens + 1] = { classify(word), word }
    elseif c == '"' then
      i = source:find('"', i, true) + 1
      tokens[#tokens + 1] = { "string", source:sub(start, i - 1) }
    elseif c ~= " " and c ~= "\n" then
      if source:sub(i, i) == "=" then i = i + 1 end
      tokens[#tokens + 1] = { "symbol", source:sub(start, i - 1) }
    end
  end
  return tokens
end

local n = tonumber(io.read("*l"))
local source = make_source()
local keyword_count, sum, letters = 0, 0, 0
for _ = 1, n do
  for _, token in ipairs(tokenize(source)) do
    if token[1] == "keyword" then
      keyword_count = keyword_count + 1
    elseif token[1] == "number" then
      sum = (sum + tonumber(token[2])) % 1000003
    else
      letters = letters + #token[2]
    end
  end
end
print("keywords " .. keyword_count)
print("sum " .. sum)
print("letters " .. letters)
