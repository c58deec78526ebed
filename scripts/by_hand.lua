-- scripts/by_hand.lua: problem2.lua with its sources and flux jumps worked out by hand, and solved
-- by building the mesh, the interface, the space and the solver one by one.
local tj = require "tjsim"
local sin, cos, log, sqrt = math.sin, math.cos, math.log, math.sqrt

local n = tj.param("n", 64, "cells along each side")
local quiet = tj.param("quiet", false, "only return the problem, for another script to use")

local function circle(x, y) return x^2 + y^2 - 0.25 end
local function line(x, y) return 3*x - 4*y end

-- beta grad u in each material.
local function disc_flux(x, y)
  local r = sqrt(x^2 + y^2)
  return 3*r*x, 3*r*y
end
local function lower_flux(x, y)
  local c, s = circle(x, y), line(x, y)
  return 2*x*sin(s) + 3*c*cos(s), 2*y*sin(s) - 4*c*cos(s)
end
local function upper_flux(x, y)
  local q, s = circle(x, y) + 1, line(x, y)
  return 3*log(q) + 2*x*s/q, -4*log(q) + 2*y*s/q
end

-- The jump in the normal flux, for a normal that points from the first material into the second.
local function jump(from, into)
  return function(x, y, nx, ny)
    local ax, ay = from(x, y)
    local bx, by = into(x, y)
    return (bx - ax)*nx + (by - ay)*ny
  end
end

local problem = tj.problem {
  x = { -1, 1 }, y = { -1, 1 },
  materials = {
    { name = "disc", region = circle, beta = 10,
      source = function(x, y) return -9 * sqrt(x^2 + y^2) end,
      exact = function(x, y) return ((x^2 + y^2)^1.5 - 0.125) / 10 end },
    { name = "upper", region = line, beta = 100,
      source = function(x, y)
        local q = circle(x, y) + 1
        return -line(x, y) * (4*q + 3) / q^2
      end,
      exact = function(x, y) return line(x, y) * log(circle(x, y) + 1) / 100 end },
    { name = "lower", beta = 1,
      source = function(x, y)
        local s = line(x, y)
        return (25*circle(x, y) - 4) * sin(s) - 4*s*cos(s)
      end,
      exact = function(x, y) return circle(x, y) * sin(line(x, y)) end },
  },
  interfaces = {
    { "lower", "upper", flux_jump = jump(lower_flux, upper_flux) }, -- b1
    { "upper", "disc", flux_jump = jump(upper_flux, disc_flux) },   -- b2
    { "disc", "lower", flux_jump = jump(disc_flux, lower_flux) },   -- b3
  },
}
if quiet then return problem end

local mesh      = tj.mesh(problem, { n = n })
local interface = tj.interface(mesh, problem)
local space     = tj.space(interface, { cells = "immersed" })
local solver    = tj.solver(space, { scheme = "symmetric" })
local u         = solver:solve()

print(mesh)
print(interface)
print(space)
print(solver)
local errors = u:errors()
print(("errors: max %.3e, L2 %.3e, H1 %.3e"):format(errors.max, errors.l2, errors.h1))
