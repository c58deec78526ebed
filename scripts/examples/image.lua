-- The conductivity of a segmented picture, in which each grey is a material.
local tj = require "tjsim"

local path = tj.param("image", "microstructure.png", "a PNG or TIFF of three phases")
local beta = tj.param("beta", { 1, 10, 100 }, "their conductivities, from the darkest")

local image = tj.image(path, { x = { 0, 1 }, y = { 0, 1 } })
local materials = {}
for k, grey in ipairs(image:values()) do
  materials[k] = { region = image:region(grey), beta = assert(beta[k], "the picture has over three greys") }
end

-- The pixels' corners are singular, so the value falls slowly as the grid is refined.
local sample = tj.problem { x = { 0, 1 }, y = { 0, 1 }, materials = materials }
for _, n in ipairs { 128, 256, 512 } do
  local k = sample:effective { n = n }
  print(("n = %d: xx %.3f, yy %.3f"):format(n, k.xx, k.yy))
end
