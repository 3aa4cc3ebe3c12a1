-- A class hierarchy with virtual calls, and vectors with overloaded operators:
-- 300 shapes bounce around a box for n steps.

local function class(parent)
  local made = setmetatable({}, parent)
  made.__index = made
  return made
end

local function new(of, ...)
  local object = setmetatable({}, of)
  object:init(...)
  return object
end

local Vector = class()
local function vector(x, y) return setmetatable({ x = x, y = y }, Vector) end
function Vector:__add(other) return vector(self.x + other.x, self.y + other.y) end
function Vector:__sub(other) return vector(self.x - other.x, self.y - other.y) end
function Vector:__mul(factor) return vector(self.x * factor, self.y * factor) end
function Vector:dot(other) return self.x * other.x + self.y * other.y end

local Shape = class()
function Shape:init(position, velocity)
  self.position = position
  self.velocity = velocity
end
function Shape:move(dt)
  self.position = self.position + self.velocity * dt
  if self.position:dot(self.position) > 2500 then self.velocity = self.velocity * -1 end
end

local Circle = class(Shape)
function Circle:init(position, velocity, radius)
  Shape.init(self, position, velocity)
  self.radius = radius
end
function Circle:area() return 3 * self.radius * self.radius end
function Circle:covers(point)
  local offset = point - self.position
  return offset:dot(offset) <= self.radius * self.radius
end

local Ring = class(Circle)
function Ring:area() return Circle.area(self) - 3 end
function Ring:covers(point)
  local offset = point - self.position
  return offset:dot(offset) > 1 and Circle.covers(self, point)
end

local Rectangle = class(Shape)
function Rectangle:init(position, velocity, width, height)
  Shape.init(self, position, velocity)
  self.width = width
  self.height = height
end
function Rectangle:area() return 4 * self.width * self.height end
function Rectangle:covers(point)
  local offset = point - self.position
  return math.abs(offset.x) <= self.width and math.abs(offset.y) <= self.height
end

local Square = class(Rectangle)
function Square:init(position, velocity, side) Rectangle.init(self, position, velocity, side, side) end
function Square:move(dt) Shape.move(self, dt * 2) end

local seed = 42

local function next_random(bound)
  seed = seed * 2029 % 1048573
  return seed % bound
end

local function random_vector(reach)
  return vector(next_random(2 * reach) - reach + 0.5, next_random(2 * reach) - reach + 0.5)
end

local function make_shape()
  local position, velocity, size = random_vector(30), random_vector(8), next_random(20) + 2
  local kind = next_random(4)
  if kind == 0 then return new(Circle, position, velocity, size) end
  if kind == 1 then return new(Ring, position, velocity, size) end
  if kind == 2 then return new(Rectangle, position, velocity, size, size + 3) end
  return new(Square, position, velocity, size)
end

local n = tonumber(io.read("*l"))
local shapes = {}
for i = 1, 300 do shapes[i] = make_shape() end

local hits, covered = 0, 0
for _ = 1, n do
  local probe = random_vector(30)
  for _, shape in ipairs(shapes) do
    shape:move(0.125)
    if shape:covers(probe) then
      hits = hits + 1
      covered = (covered + shape:area()) % 1000003
    end
  end
end
print("hits " .. hits)
print("covered " .. covered)
