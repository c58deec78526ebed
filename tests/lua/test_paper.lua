-- The tables of Chen, Hou and Zhang, and the same runs by an independent implementation.
local tj = require "tjsim"
local check = require "check"
local physics = require "physics"

local source = os.getenv("TJSIM_SOURCE")
local GRIDS = { 32, 64, 128, 256, 512 }

local function by_n(rows)
  local found = {}
  for _, row in ipairs(rows) do found[row.n] = row end
  return found
end

for _, published in ipairs(dofile(source .. "/scripts/paper/published.lua")) do
  local options = { n = GRIDS, cells = "immersed", rule = "midpoints" }
  local max_tolerance = 0.015
  if published.run == "interpolant" then
    options.of = "interpolant"
  elseif published.run == "galerkin" then
    options.scheme = "galerkin"
  else
    options.penalty, max_tolerance = 10, 0.06
  end
  -- The paper's penalty at high contrast is not known.
  if published.run ~= "symmetric" or published.beta[1] == 10 then
    check.case("published table " .. published.table, function()
      local expected = by_n(published.rows)
      for _, row in ipairs(physics.example(published.example, published.beta):convergence(options)) do
        check.relative(row.l2, expected[row.n].l2, 0.015, "L2 at " .. row.n)
        check.relative(row.h1, expected[row.n].h1, 0.015, "H1 at " .. row.n)
        if expected[row.n].max then
          check.relative(row.max, expected[row.n].max, max_tolerance, "maximum at " .. row.n)
        end
      end
    end)
  end
end

for line in io.lines(source .. "/tests/lua/data/independent.csv") do
  local example, b1, b2, b3, run, n, max, l2, h1 = line:match "^(%d),(%d+) (%d+) (%d+),(%a+),(%d+),(.*),(.*),(.*)$"
  if example then
    check.case(("independent: example %s, beta %s %s %s, %s, n = %s"):format(example, b1, b2, b3, run, n), function()
      local problem = physics.example(tonumber(example), { tonumber(b1), tonumber(b2), tonumber(b3) })
      local errors = problem:solve { n = tonumber(n), cells = run == "symmetric" and "immersed" or run }:errors()
      check.relative(errors.l2, tonumber(l2), 0.02, "L2")
      check.relative(errors.h1, tonumber(h1), 0.02, "H1")
      if run == "symmetric" then check.at_most(errors.max, 1.1 * tonumber(max), "maximum") end
    end)
  end
end

for _, scheme in ipairs { "incomplete", "nonsymmetric" } do
  check.case(scheme .. " scheme converges", function()
    for example = 1, 2 do
      for _, beta in ipairs { { 10, 1, 100 }, { 1e5, 100, 10 } } do
        local options = { n = { 32, 256 }, cells = "immersed", scheme = scheme }
        physics.is_second_order(physics.example(example, beta), options)
      end
    end
  end)
end

check.case("at high contrast the default is ten times below the published maximum error", function()
  check.at_most(physics.example(2, { 1e5, 100, 10 }):solve { n = 512 }:errors().max, 2.66e-6)
end)

check.case("example 2 takes at most 10 iterations at n = 2048", function()
  local u = physics.example(2):solve { n = 2048 }
  check.at_most(u:info().iterations, 10)
  check.at_most(u:errors().l2, 1.3e-6)
  physics.is_quiet(u)
end)

local function same_errors(a, b, tolerance)
  for norm, value in pairs(a:errors()) do check.relative(b:errors()[norm], value, tolerance, norm) end
  check.near(a(0.41, 0.29), b(0.41, 0.29), 1e-10, "a probe")
end

check.case("one thread and two agree, as do multigrid and direct", function()
  local problem = physics.example(2)
  for _, n in ipairs { 97, 300 } do
    local u = problem:solve { n = n, threads = 1, tolerance = 1e-12, method = "multigrid" }
    same_errors(u, problem:solve { n = n, threads = 2, tolerance = 1e-12 }, 1e-7)
    same_errors(u, problem:solve { n = n, method = "direct" }, 1e-6)
  end
end)

check.case("the automatic tolerance leaves the errors within 1%", function()
  for _, problem in ipairs { physics.example(1), physics.example(2, { 1e5, 100, 10 }),
    physics.disc_in_field(1e-8, 0, 0) } do
    for _, n in ipairs { 64, 700 } do
      local tight = problem:solve { n = n, tolerance = 1e-13 }:errors()
      for norm, value in pairs(problem:solve { n = n }:errors()) do check.relative(value, tight[norm], 0.01, norm) end
    end
  end
end)

check.case("data by hand and derived agree", function()
  local by_hand = tj.load(source .. "/scripts/by_hand.lua", { quiet = true })
  same_errors(physics.example(2):solve { n = 64, tolerance = 1e-12 }, by_hand:solve { n = 64, tolerance = 1e-12 }, 1e-8)
end)

check.case("a penalty that is too small draws a warning and is still solved", function()
  local problem = physics.example(2, { 1e5, 100, 10 })
  local options = { n = 64, cells = "immersed", penalty = 0.1, tolerance = 1e-12 }
  local u = problem:solve(options)
  physics.warns(u, "indefinite")
  options.method = "direct"
  same_errors(u, problem:solve(options), 1e-5)
end)

check.done()
