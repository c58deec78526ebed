-- Randomly turned anisotropic grains. With many, the conductivity nears the geometric mean of a
-- grain's two principal values.
local tj = require "tjsim"

local count = tj.param("grains", 200, "the number of grains")
local along, across = 4, 1

math.randomseed(1)
local sites, materials = {}, {}
for k = 1, count do sites[k] = { math.random(), math.random() } end
for k, grain in ipairs(tj.voronoi(sites)) do
  local angle = math.pi * math.random()
  local c, s = math.cos(angle), math.sin(angle)
  materials[k] = { region = grain, beta = {
    xx = along*c*c + across*s*s, yy = along*s*s + across*c*c, xy = (along - across)*c*s } }
end

local k = tj.problem { x = { 0, 1 }, y = { 0, 1 }, materials = materials }:effective { n = 256 }
print(("xx %.3f, yy %.3f; the geometric mean is %.3f"):format(k.xx, k.yy, math.sqrt(along * across)))
