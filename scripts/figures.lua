-- Draws the README's two pictures: tjsim scripts/figures.lua --folder docs/images
local tj = require "tjsim"

local folder = tj.param("folder", ".", "where the pictures go")
local here = arg[0]:match("^(.*/)") or "./"
local width = 720

tj.load(here .. "problem2.lua", { beta = { 0.25, 1, 4 } }):solve { n = 256 }
  :plot(folder .. "/example2.png", { width = width })

math.randomseed(7)
local sites, materials = {}, {}
for k = 1, 70 do sites[k] = { math.random(), math.random() } end
for k, grain in ipairs(tj.voronoi(sites)) do
  materials[k] = { region = grain, beta = 30 ^ math.random() }
end
tj.problem {
  x = { 0, 1 }, y = { 0, 1 },
  materials = materials,
  boundary = { left = { value = 1 }, right = { value = 0 } },
}:solve { n = 512 }:plot(folder .. "/polycrystal.png", { field = "flux", width = width })
