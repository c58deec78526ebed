-- A seeded image of three phases in equal parts: blurred noise, cut at two levels.
local check = require "check"

local SIZE, BLUR = 1024, 7

-- Blurs along the rows, and transposes.
local function blur(pixels)
  local result = {}
  for k = 1, SIZE * SIZE do result[k] = 0 end
  for row = 0, SIZE - 1 do
    local sum = 0
    for column = 1, BLUR do sum = sum + pixels[row * SIZE + column] end
    for column = 0, SIZE - 1 do
      result[column * SIZE + row + 1] = sum
      sum = sum + pixels[row * SIZE + (column + BLUR) % SIZE + 1] - pixels[row * SIZE + column + 1]
    end
  end
  return result
end

local function tiff(greys)
  local tags = { { 256, SIZE }, { 257, SIZE }, { 258, 8 }, { 259, 1 }, { 262, 1 }, { 273, 8 },
    { 278, SIZE }, { 279, #greys } }
  local parts = { string.pack("<c2I2I4", "II", 42, 8 + #greys), greys, string.pack("<I2", #tags) }
  for _, tag in ipairs(tags) do parts[#parts + 1] = string.pack("<I2I2I4I4", tag[1], 4, 1, tag[2]) end
  return table.concat(parts) .. "\0\0\0\0"
end

-- Writes the image. Returns its path, and the mean width of its features in pixels.
return function(path)
  math.randomseed(SIZE)
  local pixels = {}
  for k = 1, SIZE * SIZE do pixels[k] = math.random() end
  for _ = 1, 6 do pixels = blur(pixels) end
  local sorted = table.move(pixels, 1, #pixels, 1, {})
  table.sort(sorted)
  local low, high = sorted[#sorted // 3], sorted[2 * #sorted // 3]
  local changes = 0
  for k, value in ipairs(pixels) do
    pixels[k] = value < low and "\0" or value < high and "\85" or "\170"
    if pixels[k] ~= pixels[k - 1] then changes = changes + 1 end
  end
  return check.write(path, tiff(table.concat(pixels))), #pixels / changes
end
